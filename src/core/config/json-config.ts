// A configuration from plain JSON, after Python's dictConfig: parts are defined by name, then referred to.

import { getShared } from '../engine/get-shared.js';
import { nameFilter, rateLimitFilter, sampleFilter } from '../filters/filters.js';
import { jsonFormat, logfmtFormat } from '../format/formats.js';
import type { Formatter } from '../format/line.js';
import { textFormat } from '../format/text-format.js';
import { rankOf } from '../record/level.js';
import { memoryRing } from '../rings/memory-ring.js';
import { redactCardNumbers, redactEmails } from '../sanitize/patterns.js';
import { consoleSink } from '../sinks/console-sink.js';
import { checkSink } from '../sinks/sink-options.js';
import type { Filter, Sink } from '../sinks/sink.js';
import { check, checkFunction, checkKeys, checkList, isObject } from '../util/check.js';
import { type Config, parseConfig, sinksOf } from './settings.js';

/** By type name. Each gets its definition, less `type`; a sink's `filters` and `format` have been looked up. */
export interface JsonConfigFactories {
  /** Types of sink besides `console` and `memory`. Default: none. */
  sinks?: Readonly<Record<string, (options: never) => Sink>>;
  /** Types of filter besides `name`, `sample` and `rateLimit`. Default: none. */
  filters?: Readonly<Record<string, (options: never) => Filter>>;
  /** Types of formatter besides `json`, `logfmt` and `text`. Default: none. */
  formatters?: Readonly<Record<string, (options: never) => Formatter>>;
}

type Kind = keyof JsonConfigFactories;
type Options = Record<string, unknown>;
type Named<Part> = Map<string, Part>;

const KINDS = ['formatters', 'filters', 'sinks'] as const;
const PATTERNS = new Map([
  ['cardNumbers', redactCardNumbers],
  ['emails', redactEmails],
]);

const builtIn = (): Required<JsonConfigFactories> => ({
  sinks: { console: consoleSink, memory: memoryRing },
  filters: { name: nameFilter, sample: sampleFilter, rateLimit: rateLimitFilter },
  formatters: { json: jsonFormat, logfmt: logfmtFormat, text: textFormat },
});

const pathOf = (kind: string, name: string): string => `${kind}[${JSON.stringify(name)}]`;

function entriesOf(value: unknown = {}, path: string): [string, unknown][] {
  check(isObject(value), path, value, 'an object with a key for each name');
  return Object.entries(value);
}

function find<Part>(named: Named<Part>, name: unknown, path: string, what: string): Part {
  check(
    named.has(name as string),
    path,
    name,
    named.size ? `one of ${[...named.keys()].join(', ')}` : `a name defined under ${what}`,
  );
  return named.get(name as string)!;
}

function findAll<Part>(named: Named<Part>, names: unknown, path: string, what: string): Part[] {
  return checkList(names as string[], path, (name, at) => find(named, name, at, what)).map((name) => named.get(name)!);
}

/** Gives a mistake inside a factory, or inside the RegExp constructor, its place in the JSON. */
function at<Part>(path: string, make: () => Part): Part {
  try {
    return make();
  } catch (cause) {
    const message = cause instanceof Error ? cause.message.replace(/^hindlog: /, '') : String(cause);
    throw new TypeError(`hindlog: in ${path}, ${message}`, { cause });
  }
}

function parseRedact(redact: unknown): unknown {
  if (!isObject(redact) || !Array.isArray(redact.patterns)) return redact;
  const patterns = redact.patterns.map((pattern: unknown, index) => {
    const path = `redact.patterns[${index}]`;
    if (!isObject(pattern)) return find(PATTERNS, pattern, path, '');
    checkKeys(pattern, path, ['regex', 'flags']);
    const { regex, flags } = pattern;
    check(typeof regex === 'string', `${path}.regex`, regex, 'the text of a regular expression');
    return at(path, () => new RegExp(regex, flags as string | undefined));
  });
  return { ...redact, patterns };
}

/**
 * Checks a configuration in plain JSON, makes the parts it defines, and returns it for `configure` or `start`. No sink
 * is made until all else is known to be right.
 *
 * As in Python's `dictConfig`, parts are defined by name in `formatters`, `filters` and `sinks`, each with a `type`,
 * and `root` and `loggers` refer to them. `tracking`, `fields` and `redact` are as in `configure`. A redaction pattern
 * is 'emails', 'cardNumbers' or `{ regex, flags }`.
 *
 * A mistake throws an error that names its place, and so does a sink that no logger uses. If a sink's factory throws,
 * the sinks already made are closed. `start` adds these sinks to its own, so turn off its `console` or `ring` if the
 * JSON has one.
 *
 * @example
 * ```ts
 * import { configFromJson, configure } from 'hindlog';
 *
 * const json: unknown = await (await fetch('/logging.json')).json();
 * configure(configFromJson(json));
 * ```
 */
export function configFromJson(json: unknown, factories: JsonConfigFactories = {}): Config {
  check(!isObject(json) || !('level' in json), 'an option of configFromJson', 'level', 'root: { level }');
  checkKeys(json, 'configFromJson', [...KINDS, 'root', 'loggers', 'tracking', 'redact', 'fields']);
  checkKeys(factories, 'factories', KINDS);
  const { root = {}, loggers, redact, formatters, filters, sinks, ...rest } = json as Options;

  function define(
    kind: Kind,
    definitions: unknown,
  ): [name: string, make: (options: Options) => unknown, options: Options][] {
    const types = new Map<string, unknown>([
      ...Object.entries(builtIn()[kind]),
      ...entriesOf(factories[kind], `factories.${kind}`),
    ]);
    return entriesOf(definitions, kind).map(([name, definition]) => {
      const path = pathOf(kind, name);
      check(isObject(definition), path, definition, 'an object with a type');
      const { type, ...options } = definition;
      check(
        types.has(type as string),
        `${path}.type`,
        type,
        `one of ${[...types.keys()].join(', ')}, or pass a factory for it`,
      );
      const factory = types.get(type as string);
      checkFunction(factory, pathOf(`factories.${kind}`, type as string));
      return [name, (given) => at(path, () => (factory as (options: Options) => unknown)(given)), options];
    });
  }

  function makeFunctions(kind: Kind, definitions: unknown): Named<unknown> {
    const made = new Map(define(kind, definitions).map(([name, make, options]) => [name, make(options)]));
    for (const [name, part] of made) checkFunction(part, `what the factory of ${pathOf(kind, name)} returns`);
    return made;
  }

  const namedFormatters = makeFunctions('formatters', formatters);
  const namedFilters = makeFunctions('filters', filters);
  const sinkMakers = define('sinks', sinks).map(([name, make, options]) => {
    const path = pathOf('sinks', name);
    if (options.level !== undefined) rankOf(options.level, `${path}.level`);
    if (options.filters !== undefined)
      options.filters = findAll(namedFilters, options.filters, `${path}.filters`, 'filters');
    if (options.format !== undefined)
      options.format = find(namedFormatters, options.format, `${path}.format`, 'formatters');
    return [name, make, options] as const;
  });

  function assemble(namedSinks: Named<Sink>): Config {
    function resolve(logger: unknown, path: string): unknown {
      if (!isObject(logger)) return logger;
      const resolved = { ...logger };
      if (logger.sinks !== undefined) resolved.sinks = findAll(namedSinks, logger.sinks, `${path}.sinks`, 'sinks');
      if (logger.filters !== undefined)
        resolved.filters = findAll(namedFilters, logger.filters, `${path}.filters`, 'filters');
      return resolved;
    }
    const named = entriesOf(loggers, 'loggers').map(
      ([name, logger]) => [name, resolve(logger, pathOf('loggers', name))] as const,
    );
    return {
      ...rest,
      ...(resolve(root, 'root') as object),
      loggers: Object.fromEntries(named),
      redact: parseRedact(redact),
    } as Config;
  }

  checkKeys(root, 'root', ['level', 'sinks', 'filters']);
  rankOf((root as Options).level ?? 0, 'root.level');
  const placeholders: Named<Sink> = new Map(sinkMakers.map(([name]) => [name, { write() {} }]));
  const trial = parseConfig(getShared(), assemble(placeholders));
  const used = new Set([...sinksOf(trial)].map(({ sink }) => sink));
  for (const [name, sink] of placeholders)
    check(used.has(sink), 'a name in sinks', name, 'it in root.sinks or the sinks of a logger, or leave it out');

  const made: Named<Sink> = new Map();
  try {
    for (const [name, make, options] of sinkMakers) {
      const sink = make(options) as Sink;
      checkSink(sink, `what the factory of ${pathOf('sinks', name)} returns`);
      made.set(name, sink);
      // A user's factory need not know of these two.
      for (const key of ['level', 'filters'] as const)
        if (options[key] !== undefined) Object.assign(sink, { [key]: sink[key] ?? options[key] });
    }
  } catch (error) {
    void Promise.allSettled([...made.values()].map(async (sink) => sink.close?.()));
    throw error;
  }
  return assemble(made);
}

// Checks a configuration whole, before any of it is applied.

import { type LevelInput, rankOf } from '../record/level.js';
import type { Fields } from '../record/record.js';
import { copyFields, createCopier } from '../sanitize/copy.js';
import { createRedactor, type RedactOptions } from '../sanitize/redact.js';
import type { LoggerSettings, Settings, Shared, SinkState } from '../shared/contract.js';
import { sinkStates } from '../shared/features.js';
import { DEFAULT_RULES, parseRules, type TrackingOptions } from '../shared/scopes.js';
import { consoleSink } from '../sinks/console-sink.js';
import { checkFilters, checkSink } from '../sinks/sink-options.js';
import type { Filter, Sink } from '../sinks/sink.js';
import { check, checkFlag, checkKeys, checkList, checkLoggerName, checkSwitch, isObject } from '../util/check.js';

/** The settings of one logger and those under it. */
export interface LoggerConfig {
  /** The lowest level to show. Default: the level of the logger above. */
  level?: LevelInput | undefined;
  /** Get its records, besides the sinks of the loggers above. Default: none. */
  sinks?: readonly Sink[];
  /** Apply to this logger and those under it. Default: none. */
  filters?: readonly Filter[];
  /** Whether records also go to the sinks of the loggers above. Default: true. */
  propagate?: boolean;
}

/** The options of `configure`. */
export interface Config {
  /** The lowest level to show. Default: 'info'. */
  level?: LevelInput | undefined;
  /** Where records go. Default: the console. */
  sinks?: readonly Sink[];
  /** Apply to every record. Default: none. */
  filters?: readonly Filter[];
  /** Settings by dotted name. A level alone is short for `{ level }`. Default: none. */
  loggers?: Readonly<Record<string, LoggerConfig | LevelInput>>;
  /** Hold records below the level everywhere, and release them on failure. Default: false. */
  tracking?: boolean | TrackingOptions;
  /** Hide secrets. Options add to the built-in rules, and `false` turns those off. Default: true. */
  redact?: boolean | RedactOptions;
  /** Added to every record. Default: none. */
  fields?: Fields;
  /**
   * Copying fields reads every property, which in a reactive library subscribes the running effect to all of them. This
   * is the library's way to read without subscribing, such as MobX's `untracked`: it must call its argument and return
   * the result. Vue needs none, and its components are logged by name. A getter or lazy fields of yours that read a ref
   * still subscribe. Default: none.
   */
  untracked?: <T>(work: () => T) => T;
}

export const CONFIG_KEYS = ['level', 'sinks', 'filters', 'loggers', 'tracking', 'redact', 'fields', 'untracked'];

function sinkStateOf(shared: Shared, sink: Sink): SinkState {
  const states = sinkStates(shared);
  const state = states.get(sink) ?? { sink, pending: new Set(), isAsync: false };
  states.set(sink, state);
  return state;
}

export function sinksOf(settings: Settings): Set<SinkState> {
  return new Set([...settings.loggers.values()].flatMap((logger) => logger.sinks));
}

export function parseConfig(shared: Shared, config: Config): Settings {
  checkKeys(config, 'configure', CONFIG_KEYS);
  const { loggers: named = {}, tracking = false, redact, fields, untracked, ...root } = config;
  const levels = new Map<string, number>();
  const loggers = new Map<string, LoggerSettings>();

  function add(name: string, path: string, { level, sinks, filters, propagate = true }: LoggerConfig): void {
    if (level !== undefined) levels.set(name, rankOf(level, `${path}level`));
    loggers.set(name, {
      sinks: checkList(sinks, `${path}sinks`, checkSink).map((sink) => sinkStateOf(shared, sink)),
      filters: checkFilters(filters, `${path}filters`),
      propagate: checkFlag(propagate, `${path}propagate`),
    });
  }

  add('', '', root.sinks === undefined ? { ...root, sinks: [consoleSink()] } : root);
  check(isObject(named), 'loggers', named, 'an object with a key for each logger');
  for (const [name, each] of Object.entries(named)) {
    check(name, 'a name in loggers', name, 'the top-level options for the root logger');
    checkLoggerName(name, 'a name in loggers');
    const path = `loggers[${JSON.stringify(name)}]`;
    if (typeof each === 'object') checkKeys(each, path, ['level', 'sinks', 'filters', 'propagate']);
    add(name, `${path}.`, typeof each === 'object' ? each : { level: each });
  }

  checkSwitch(tracking, 'tracking');
  check(fields === undefined || isObject(fields), 'fields', fields, 'an object');
  const runsWork = untracked === undefined || (typeof untracked === 'function' && untracked(() => levels) === levels);
  check(runsWork, 'untracked', untracked, 'a function that calls its argument and returns the result');
  const redactor = createRedactor(redact);
  return {
    levels,
    loggers,
    tracking: tracking ? { ...DEFAULT_RULES, ...parseRules(tracking === true ? {} : tracking, 'tracking') } : undefined,
    redactor,
    redact,
    untracked,
    redactsMore: typeof redact === 'object',
    fields: fields && copyFields(fields, {}, createCopier(redactor)),
  };
}

// Rewrites the stacks and places in a record to name the original source.

import type { CallSite, ErrorInfo, Json, JsonObject, LogRecord } from '../core/index.js';
import { checkFunction, type Draft, isObject } from '../core/internal.js';
import { isSite } from '../read/entry.js';
import { type Frame, ownerOf, parseLines, setFrames, withPlace } from './frames.js';
import { type Original, parseSourceMap, type SourceMap } from './source-map.js';

/** Gives the text of the source map for a script's URL or path, or undefined if it has none. */
export type FindSourceMap = (script: string) => string | undefined | Promise<string | undefined>;

/** Resolves to a copy of the record whose stacks and call site name the original source. */
export type StackMapper = (record: LogRecord) => Promise<LogRecord>;

/** Resolves to the script's map, or to why it has none, as the end of a sentence. Never rejects. */
export type LoadMap = (script: string, record: LogRecord) => Promise<SourceMap | string>;

/** Told once of each of the app's scripts that has no map. */
export type OnMissing = (script: string, reason: string) => void;

export const NOT_FOUND = 'none was found';
export const UNREADABLE = 'its map cannot be read';

/** A log can name any number of scripts. */
export const MAX_SCRIPTS = 10_000;

export function unreadable(script: string, cause: unknown): Error {
  return new Error(`The source map of ${script} cannot be read: ${(cause as Error).message}`, { cause });
}

/** Asks `find` for each script's map once. */
export function loadWith(find: FindSourceMap, onError: (error: Error) => void): LoadMap {
  const maps = new Map<string, Promise<SourceMap | string>>();
  async function load(script: string): Promise<SourceMap | string> {
    try {
      const text = await find(script);
      return text === undefined ? NOT_FOUND : parseSourceMap(text);
    } catch (cause) {
      onError(unreadable(script, cause));
      return UNREADABLE;
    }
  }
  return (script) => {
    if (!maps.has(script)) maps.set(script, load(script));
    return maps.get(script)!;
  };
}

/** Without the source, the best name is the one that the caller used. */
function nameOf(frame: Frame, { within }: Original, caller: Original | undefined): string | undefined {
  if (within === undefined) return frame.function && (caller?.token ?? frame.function);
  return within?.name;
}

export function mapStacksWith(load: LoadMap, onMissing?: OnMissing): StackMapper {
  const missing = new Set<string>();

  /** The original place, or why the script has no map. */
  async function locate(place: CallSite, record: LogRecord): Promise<Original | string | undefined> {
    const map = await load(place.file, record);
    if (typeof map !== 'string') return map.locate(place.line, place.column);
    if (ownerOf(place.file) !== 'app') return undefined;
    const script = place.file.replace(/[?#].*/s, '');
    if (map !== UNREADABLE && !missing.has(script) && missing.size < MAX_SCRIPTS) {
      missing.add(script);
      onMissing?.(script, map);
    }
    return map;
  }

  async function mapFrames(frames: (Frame | undefined)[], record: LogRecord): Promise<(Frame | undefined)[]> {
    const found = await Promise.all(frames.map(async (frame) => (isSite(frame) ? locate(frame, record) : undefined)));
    return frames.map((frame, at) => {
      const [original, caller] = [found[at], found[at + 1]];
      if (!frame || !original) return frame;
      if (typeof original === 'string') return { ...frame, noMap: original };
      const { file, line, column, owner, code, within, call } = original;
      const name = nameOf(frame, original, typeof caller === 'object' ? caller : undefined);
      const shown = within?.nested ? `${name}.<anonymous>` : name;
      const text = withPlace(frame, shown, `${file}:${line}:${column}`);
      return { text, function: name, file, line, column, owner, code, call, mapped: true };
    });
  }

  /** An error, a list of errors or anything else with a `stack`. */
  async function mapHolder(holder: Json, record: LogRecord): Promise<Json> {
    if (Array.isArray(holder)) return Promise.all((holder as Json[]).map((each) => mapHolder(each, record)));
    if (!isObject(holder)) return holder;
    const copy = { ...holder } as Record<string, Json>;
    if (typeof copy.stack === 'string') {
      const frames = await mapFrames(parseLines(copy.stack, copy.message), record);
      const lines = copy.stack.split('\n').map((line, at) => frames[at]?.text ?? line);
      copy.stack = lines.join('\n');
      setFrames(
        copy,
        frames.filter((frame) => frame !== undefined),
      );
    }
    for (const key of ['cause', 'errors', 'stacks']) if (copy[key]) copy[key] = await mapHolder(copy[key], record);
    return copy;
  }

  async function mapPlace({ file, line, column, function: name }: CallSite, record: LogRecord): Promise<Frame> {
    const text = `    at ${file}:${line}:${column}`;
    return (await mapFrames([{ text, function: name, file, line, column, owner: ownerOf(file) }], record))[0]!;
  }

  function placeOf({ file, line, column, function: name }: Frame): CallSite & JsonObject {
    return { file: file!, line: line!, column: column!, ...(name && { function: name }) };
  }

  return async (record) => {
    const copy: Draft = { ...record };
    if (record.error) copy.error = (await mapHolder(record.error as Json, record)) as ErrorInfo;
    if (isSite(record.site)) copy.site = placeOf(await mapPlace(record.site, record));
    // An app's own fields named `file` or `stack` could mean anything.
    if (!record.logger.startsWith('hindlog.')) return copy;
    const fields = (copy.fields = (await mapHolder(record.fields, record)) as JsonObject);
    if (isSite(fields)) {
      const frame = await mapPlace(fields, record);
      const isStackless = !copy.error?.stack;
      const { function: name, ...place } = placeOf(frame);
      Object.assign(fields, place, isStackless && name && { function: name });
      if (copy.error && isStackless) setFrames(copy.error, [frame]);
    }
    return copy;
  };
}

/**
 * Makes a function that maps a record's stacks to the original source. It asks `find` for each script's map once.
 * A map that cannot be had or read goes to `onError`, by default `console.warn`, and its frames stay as they are.
 *
 * It maps the stacks of a record's error, its causes and an AggregateError's errors, the `file`, `line` and `column` of
 * an uncaught error, a call site, and a profile. Stacks from Chrome, Firefox, Safari and Node are read, with their
 * async, constructor and getter frames. A frame in code that `eval` ran is mapped to the call to `eval`, except from
 * Firefox, which gives no column for it.
 *
 * A frame is named for the function around its place, found by parsing the JavaScript, TypeScript, JSX, Vue or Svelte
 * source in the map's `sourcesContent`. A callback with no name inside `pay` is `pay.<anonymous>`. If the map lacks the
 * source, or the file is over 300,000 characters, the name is the one that the caller used, or else stays as logged.
 *
 * @example
 * ```ts
 * import { createStackMapper } from 'hindlog/tree';
 *
 * export const mapStacks = createStackMapper(async (script) => {
 *   const response = await fetch(`/private-maps/${encodeURIComponent(script.split('/').pop() ?? '')}.map`);
 *   return response.ok ? response.text() : undefined;
 * });
 * ```
 */
export function createStackMapper(
  find: FindSourceMap,
  onError = (error: Error): void => console.warn('%s', error.message),
): StackMapper {
  checkFunction(find, 'the first argument of createStackMapper');
  checkFunction(onError, 'the second argument of createStackMapper');
  return mapStacksWith(loadWith(find, onError));
}

// One source map, and what it says of a place in its script.

import { AnyMap, traceSegment } from '@jridgewell/trace-mapping';
import type { Call } from './calls.js';
import { type FrameOwner, ownerOf } from './frames.js';
import type { FunctionName, SourceIndex } from './function-names.js';

export interface Original {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly owner: FrameOwner;
  readonly code: string | undefined;
  /** The original name of the identifier at this place. */
  readonly token: string | undefined;
  /** Null at the top level, and undefined if the source was not there to be read. */
  readonly within: FunctionName | null | undefined;
  readonly call: Call | undefined;
}

export interface SourceMap {
  readonly debugId: string | undefined;
  /** Lines and columns count from 1, as in a stack. */
  locate(line: number, column: number): Promise<Original | undefined>;
}

interface Source {
  readonly file: string;
  readonly owner: FrameOwner;
  readonly text: string | undefined;
  readonly lineStarts: readonly number[];
  readonly parsed: SourceIndex | undefined;
}

/** Parsing more would hold up a page, and so large a file is generated code. */
const MAX_PARSED = 300_000;
const MAX_CODE = 200;
const BUNDLER_RUNTIME = /^(webpack\/(bootstrap|runtime|startup)|\[turbopack\]\/|\0)/;

export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** A bundler's scheme and the way up from the map's folder say nothing to a reader. */
function plainPath(source: string): string {
  return decodePath(source)
    .replace(/^(webpack|turbopack):\/\/[^/]*\/(\[project\]\/)?/, '')
    .replace(/^(\.\.?\/)+/, '');
}

/** The folder of a copy of hindlog that is linked, and so not in node_modules. It is known by two files that it always has. */
function linkedRoot(paths: readonly string[], contents: readonly (string | null)[]): string | undefined {
  const roots = paths.flatMap((path) => /^(.+\/)core\/(sanitize\/)?redact\.[jt]s$/.exec(path)?.[1] ?? []);
  const hasGlobalKey = (root: string): boolean =>
    paths.some(
      (path, at) =>
        path.startsWith(`${root}core/`) &&
        /Symbol\.for\(/.test(contents[at] ?? '') &&
        contents[at]!.includes('hindlog'),
    );
  return roots.find(hasGlobalKey);
}

/** A long line is cut to the part around the column. */
function excerpt(line: string, column: number): string {
  if (line.trim().length <= MAX_CODE) return line.trim();
  const from = Math.max(0, column - MAX_CODE / 4);
  return `${from ? '…' : ''}${line.slice(from, from + MAX_CODE).trim()}${from + MAX_CODE < line.length ? '…' : ''}`;
}

/** Throws if the text is no source map. */
export function parseSourceMap(text: string): SourceMap {
  // A map may begin with a line that stops it from running as a script.
  const json = JSON.parse(text.trim().replace(/^\)\]\}.*/, '')) as { debugId?: unknown; debug_id?: unknown };
  const map = new AnyMap(json as ConstructorParameters<typeof AnyMap>[0]);
  traceSegment(map, 0, 0);
  const paths = map.resolvedSources.map(plainPath);
  const sources = new Map<number, Promise<Source>>();
  const ownRoot = linkedRoot(paths, map.sourcesContent ?? []);

  async function readSource(index: number): Promise<Source> {
    const file = paths[index]!;
    const content = map.sourcesContent?.[index];
    const text = typeof content === 'string' ? content : undefined;
    let owner = ownRoot && file.startsWith(ownRoot) ? 'hindlog' : ownerOf(file);
    if (owner === 'app' && (map.ignoreList?.includes(index) || BUNDLER_RUNTIME.test(file))) owner = 'library';
    const lineStarts = [0, ...Array.from(text?.matchAll(/\r\n?|\n/g) ?? [], (end) => end.index + end[0].length)];
    // The parser is larger than all the rest, so it is loaded when first needed. Places are still right without it.
    const parsed =
      text && text.length <= MAX_PARSED
        ? await import('./function-names.js').then(({ indexSource }) => indexSource(text, file)).catch(() => undefined)
        : undefined;
    return { file, owner, text, lineStarts, parsed };
  }

  const debugId = json.debugId ?? json.debug_id;
  return {
    debugId: typeof debugId === 'string' ? debugId.toLowerCase() : undefined,
    async locate(atLine, atColumn) {
      const segment = atLine >= 1 && atColumn >= 1 ? traceSegment(map, atLine - 1, atColumn - 1) : null;
      if (!segment || segment.length === 1 || !paths[segment[1]]) return undefined;
      const [, index, line, column, name = -1] = segment;
      if (!sources.has(index)) sources.set(index, readSource(index));
      const { file, owner, text, lineStarts, parsed } = await sources.get(index)!;
      const start = lineStarts[line];
      const isInText = text !== undefined && start !== undefined;
      return {
        file,
        line: line + 1,
        column: column + 1,
        owner,
        code: (isInText && excerpt(text.slice(start, lineStarts[line + 1]), column)) || undefined,
        token: map.names?.[name],
        within: isInText && parsed ? (parsed.functionAt(start + column) ?? null) : undefined,
        call: isInText ? parsed?.callAt(start + column) : undefined,
      };
    },
  };
}

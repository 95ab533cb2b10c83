// Finds a script's source map among the files of a build: by debug id, then sourceMappingURL, then the longest path.

import type { LogRecord } from '../core/index.js';
import type { ByteSource } from '../read/bytes.js';
import { readText } from '../read/decode.js';
import { dataOf, linkOf, type MapLink } from './map-link.js';
import {
  type Address,
  bestMatches,
  type FilePath,
  isHashed,
  type Match,
  otherReleaseOf,
  parseAddress,
  parsePath,
} from './match-path.js';
import { decodePath, parseSourceMap, type SourceMap } from './source-map.js';
import { type LoadMap, MAX_SCRIPTS, NOT_FOUND, UNREADABLE, unreadable } from './source-maps.js';

/** A source map or a script. */
export interface BuildFile {
  readonly name: string;
  stream(): ByteSource;
}

export const isBuildFile = ({ name }: { name: string }): boolean => /\.(map|[cm]?js)$/.test(name);

interface Entry extends FilePath {
  readonly source: BuildFile;
  link?: Promise<MapLink>;
  map?: Promise<SourceMap | string>;
  /** The best score with which a script has matched it. */
  claim?: number;
  /** The releases whose frames it has mapped, though its name has no hash. */
  releases?: Set<string>;
}

interface Request {
  readonly script: string;
  readonly address: Address;
  readonly release: string | undefined;
  readonly isForeign: boolean;
}

const DEBUG_ID = /"debug(?:Id|_id)"\s*:\s*"([\da-f-]{32,36})"/i;

const keyOf = ({ parts }: { parts: readonly string[] }): string => parts.join('/');
const nameOf = ({ parts }: { parts: readonly string[] }): string => parts[parts.length - 1] ?? '';
const textOf = async ({ source }: Entry): Promise<string> => (await readText(source.stream(), source.name)).text;

export function loadFromBuild(files: Iterable<BuildFile>, onError: (error: Error) => void): LoadMap {
  const byPath = new Map<string, Entry>();
  for (const source of files) {
    const path = parsePath(source.name);
    byPath.set(keyOf(path), { ...path, source });
  }
  const byName = new Map<string, Entry[]>();
  for (const entry of byPath.values()) if (!byName.get(nameOf(entry))?.push(entry)) byName.set(nameOf(entry), [entry]);
  const answers = new Map<string, Promise<SourceMap | string>>();
  let byDebugId: Promise<Map<string | undefined, Entry>> | undefined;

  async function indexDebugIds(): Promise<Map<string | undefined, Entry>> {
    const index = new Map<string | undefined, Entry>();
    for (const entry of byPath.values())
      if (nameOf(entry).endsWith('.map'))
        index.set(DEBUG_ID.exec(await textOf(entry).catch(() => ''))?.[1]!.toLowerCase(), entry);
    return index;
  }

  function open(entry: Entry, script: string, read = textOf): Promise<SourceMap | string> {
    return (entry.map ??= read(entry)
      .then(parseSourceMap)
      .catch((cause) => (onError(unreadable(script, cause)), UNREADABLE)));
  }

  /** The one file that the request stands for, or why there is none. */
  function choose(request: Request, name: string, accepts?: (entry: Entry) => boolean): Match<Entry> | string {
    const { address, release, isForeign } = request;
    let entries = (byName.get(name) ?? []).filter((entry) => accepts?.(entry) ?? true);
    if (!entries.length) return NOT_FOUND;
    const example = keyOf(entries[0]!);
    if (isForeign && !isHashed(address)) entries = entries.filter(({ parts }) => parts.includes(address.host));
    if (!entries.length)
      return `it is from another site than the page. If it is yours, put its build in a folder named ${address.host}`;
    if (release !== undefined && !isHashed(address)) {
      const others = entries.map((entry) => otherReleaseOf(entry, address, release));
      entries = entries.filter((_, at) => others[at] === undefined);
      if (!entries.length) return `the build in ${others[0]} is not that of release ${release}`;
    }
    const [first, second] = bestMatches(address, entries, release);
    if (!first) return `${example} has its name, but is in another folder`;
    if (second && !isHashed(address)) return `${keyOf(first.file)} and ${keyOf(second.file)} fit it equally well`;
    return first;
  }

  /** The file that a script's comment names: where it points on disk, or else wherever the maps were moved. */
  function linkedMap(built: Entry, url: string, request: Request): Entry | undefined {
    const beside = parsePath(`${keyOf(built)}/../${decodePath(url.replace(/[?#].*/, ''))}`);
    const match = byPath.get(keyOf(beside)) ?? choose(request, nameOf(beside));
    return typeof match === 'string' ? undefined : 'file' in match ? match.file : match;
  }

  /** Nothing says which release the file is of, so it is used for each, with a warning. */
  function noteRelease(entry: Entry, { script, address, release }: Request): void {
    if (release === undefined || isHashed(address)) return;
    const releases = (entry.releases ??= new Set());
    if (releases.size > 1 || releases.add(release).size < 2) return;
    const doubt = `${script} has one source map for the releases ${[...releases].join(' and ')}, so its lines may be wrong`;
    onError(new Error(`${doubt}. Keep each build in a folder named for its release.`));
  }

  async function find(request: Request): Promise<SourceMap | string> {
    const { script, address } = request;
    const built = choose(request, nameOf(address));
    const isTaken = (map: Entry): boolean =>
      typeof built !== 'string' && (byPath.get(keyOf(map).slice(0, -4)) ?? built.file) !== built.file;
    const named = choose(request, `${nameOf(address)}.map`, (map) => !isTaken(map));
    const best = typeof built === 'string' ? named : built;
    if (typeof best === 'string') return named === NOT_FOUND ? (built as string) : best;
    best.file.claim = Math.max(best.file.claim ?? 0, best.score);

    const { url, debugId }: Partial<MapLink> = await (typeof built === 'string'
      ? {}
      : (built.file.link ??= textOf(built.file).then(linkOf)));
    // After the await, the stack's other scripts have made their claims too. A file is the build of one script.
    if (best.score < best.file.claim && !isHashed(address)) return `${keyOf(best.file)} fits another script better`;
    noteRelease(best.file, request);
    if (url?.startsWith('data:')) return open(best.file, script, () => Promise.resolve(url).then(dataOf));

    const entry = (url && linkedMap(best.file, url, request)) || (typeof named === 'string' ? undefined : named.file);
    const map = entry ? await open(entry, script) : (named as string);
    if (!debugId || (typeof map !== 'string' && map.debugId === debugId)) return map;
    const identified = (await (byDebugId ??= indexDebugIds())).get(debugId);
    if (identified) return open(identified, script);
    return typeof map !== 'string' && map.debugId ? `${keyOf(entry!)} has the debug id of another build` : map;
  }

  return (script: string, { page, fields }: LogRecord) => {
    const release =
      typeof fields.release === 'string' || typeof fields.release === 'number' ? `${fields.release}` : undefined;
    const pageOrigin = page && /^[^/]*\/\/[^/]*/.exec(page.url)?.[0];
    const key = `${pageOrigin}\n${release}\n${script}`;
    let answer = answers.get(key);
    if (!answer) {
      const address = parseAddress(script);
      const isForeign = pageOrigin
        ? !!address.host && address.site !== parseAddress(pageOrigin).site
        : address.isExtension;
      answer = find({ script, address, release, isForeign }).catch(
        (cause) => (onError(unreadable(script, cause)), UNREADABLE),
      );
      if (answers.size >= MAX_SCRIPTS) answers.clear();
      answers.set(key, answer);
    }
    return answer;
  };
}

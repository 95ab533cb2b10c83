// Which of a build's files a URL in a stack stands for. A wrong map misleads more than none, so doubt means no match.

import { decodePath } from './source-map.js';

export interface FilePath {
  /** The parts of the whole path. */
  readonly parts: readonly string[];
  /** How many of the last parts lie inside the folder that the user named. */
  readonly depth: number;
}

export interface Address {
  /** Empty for a path on disk. */
  readonly host: string;
  /** The same for the hosts of one site, such as `www.` and `cdn.`. */
  readonly site: string;
  readonly parts: readonly string[];
  readonly isExtension: boolean;
}

export interface Match<File> {
  readonly file: File;
  /** Higher is surer. */
  readonly score: number;
}

/** As in `main-EHTY5JTO.js`, `main.3f2a91bc.js` and Turbopack's `0cz1d0mv5g_q7.js`. */
const HASHED = /[.-](?=[\w-]{0,7}[A-Z\d])[\w-]{8,}\.|^(?=\D*\d+\D+\d)[\w~.-]{12,}\./;

function normalize(path: string): string[] {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]/)) {
    if (part === '..' && parts.length && parts[parts.length - 1] !== '..') parts.pop();
    else if (part && part !== '.') parts.push(part);
  }
  return parts;
}

/** A `/./` in the name marks the folder that the user named, as it does for rsync. */
export function parsePath(name: string): FilePath {
  return { parts: normalize(name), depth: normalize(name.split(/[\\/]\.[\\/]/).pop()!).length };
}

export function parseAddress(url: string): Address {
  const [, scheme = '', host = '', path = ''] = /^(?:([\w+.-]+):\/\/([^/:?#]*)[^/?#]*)?([^?#]*)/.exec(url)!;
  const labels = host.toLowerCase().split('.');
  // Such as example.co.uk.
  const length = /\.(co|com|org|net|ac|gov|edu)\.[a-z]{2}$/i.test(host) ? 3 : 2;
  const site = /^[\d.]+$/.test(host) ? host : labels.slice(-length).join('.');
  return { host, site, parts: normalize(decodePath(path)), isExtension: scheme.endsWith('-extension') };
}

export function isHashed({ parts }: Address): boolean {
  const name = parts[parts.length - 1] ?? '';
  return name.length < 256 && HASHED.test(name);
}

/** Zero if the file is not this script. Its name is known to be the same. */
function scoreOf(address: Address, { parts, depth }: FilePath): number {
  const wanted = address.parts;
  let agreed = 1;
  while (agreed < wanted.length && parts[parts.length - 1 - agreed] === wanted[wanted.length - 1 - agreed]) agreed++;
  const isWhole = agreed >= depth;
  const conflicts = agreed === 1 && !isWhole && wanted.length > 1;
  return conflicts && !isHashed(address) ? 0 : 2 * agreed + Number(isWhole);
}

/** The files of that name whose paths agree with the address furthest. Folders named for its host or release settle a tie. */
export function bestMatches<File extends FilePath>(
  address: Address,
  files: readonly File[],
  release: string | undefined,
): Match<File>[] {
  const scored = files.map((file) => ({ file, score: scoreOf(address, file) }));
  const top = scored.reduce((most, { score }) => Math.max(most, score), 1);
  let best = scored.filter(({ score }) => score === top);
  for (const folders of [[address.host], release ? [release, `v${release}`] : []]) {
    const inside = best.filter(({ file }) => file.parts.some((part) => folders.includes(part)));
    if (inside.length) best = inside;
  }
  return best;
}

const VERSION = /^(?:[\w-]+?[@_-])?v?(\d+(?:\.\d+)+(?:-[\w.]+)?)(?:\+.*)?$/;
const COMMIT = /^(?=.*\d)[\da-f]{7,40}$/;

/** Undefined if the folder is not named as this release is: with a version, a commit, or the same but for its digits. */
function isFolderOf(release: string, folder: string): boolean | undefined {
  if (folder === release || folder === `v${release}`) return true;
  const [wanted, version] = [release, folder].map((name) => VERSION.exec(name.slice(0, 100))?.[1]);
  if (wanted && version) return wanted === version;
  if (COMMIT.test(folder) && release.includes(folder.slice(0, 7))) return true;
  const formOf = (name: string): string => name.replace(/^v(?=\d)/, '').replace(/\d+/g, '0');
  return (COMMIT.test(release) && COMMIT.test(folder)) || formOf(folder) === formOf(release) ? false : undefined;
}

/** The name of the folder that shows the file to be of another release. */
export function otherReleaseOf({ parts, depth }: FilePath, address: Address, release: string): string | undefined {
  // The folder that the user named counts, and the one above it, as in `2.0.0/dist`.
  const folders = parts.slice(-depth - 2, -1).filter((part) => !address.parts.includes(part));
  if (folders.some((folder) => isFolderOf(release, folder))) return undefined;
  return folders.findLast((folder) => isFolderOf(release, folder) === false);
}

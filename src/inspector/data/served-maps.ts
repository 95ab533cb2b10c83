// Source maps that the page's own origin serves.

import { OWN_REQUEST } from '../../core/internal.js';
import { type BuildFile, loadFromBuild } from '../../stacks/build-maps.js';
import { dataOf, linkOf } from '../../stacks/map-link.js';
import { loadWith, mapStacksWith, type StackMapper } from '../../stacks/source-maps.js';

const SCRIPT = /\.([cm]?[jt]sx?|vue|svelte)$/;

function ownUrl(text: string, base?: URL): URL | undefined {
  try {
    const url = new URL(text, base);
    return url.origin === location.origin && url.protocol.startsWith('http') ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The mode holds for redirects too. A server that answers every path with its page has no such file. */
async function get(url: URL): Promise<Response | undefined> {
  const response = await fetch(url, { mode: 'same-origin', [OWN_REQUEST]: true } as RequestInit);
  return response.ok && !response.headers.get('content-type')?.includes('html') ? response : undefined;
}

/** The map that the script names, or else `<script>.map`, which is where a build with hidden maps leaves it. */
async function fetchSourceMap(script: string): Promise<string | undefined> {
  const url = ownUrl(script);
  const response = url && SCRIPT.test(url.pathname) && (await get(url));
  if (!response) return undefined;
  const named = response.headers.get('sourcemap') ?? linkOf(await response.text()).url;
  if (named?.startsWith('data:')) return dataOf(named);
  const mapUrl = ownUrl(named ?? `${url.origin}${url.pathname}.map`, url);
  return mapUrl && (await get(mapUrl))?.text();
}

/** Maps through the files that the user supplied and, failing that and if it may, through what the origin serves. */
export function createMapper(
  files: Iterable<BuildFile>,
  mayFetch: boolean,
  onError: (error: Error) => void,
): StackMapper {
  const [supplied, served] = [loadFromBuild(files, onError), loadWith(fetchSourceMap, onError)];
  return mapStacksWith(async (script, record) => {
    const map = await supplied(script, record);
    const fetched = typeof map === 'string' && mayFetch ? await served(script, record) : map;
    return typeof fetched === 'string' ? map : fetched;
  });
}

// The one rule for the URLs that hindlog records by itself, and for secrets in the path of any URL.

import { normalise } from './keys.js';
import { matchAt } from './regexp.js';
import { stripUrl } from './strip-url.js';
import { hide, type TextRange } from './text.js';

/** The part of a redactor that is needed here. */
interface UrlRule {
  readonly url?: (url: string) => string;
}

const SEGMENT = /\/(?=[\w.~=-]*?[^\W_]{12})([\w.~=-]{16,})/g;
/** After one of these, even a UUID or a short token lets its holder in. */
const ONE_TIME = /(\b|_)(reset|verify|confirm|invite|magic|activate|unsubscribe|token)(\b|_)/i;
// Long hex, or long base64 that does not begin with a word as slugs and prefixed ids do. UUIDs have no long run.
const RANDOM =
  /^(?!0x)(?:.*[\da-fA-F]{32}|(?=.*\d)(?:.*[^\W_]{32}|(?![A-Z]?[a-z]+[_-])(?=.*[a-z])(?=.*[A-Z])(?=.*[^\W_]{13}).{32}))/;
/** A hash in the path of a script or an image is a version, and source maps are found by it. */
const ASSET = /[^\s?#"]{0,300}?\.(?:[cm]?[jt]sx?|css|map|wasm|vue|svelte|png|jpe?g|svg|webp|avif|woff2?)\b/y;
// V8 writes "at name (url:1:2)" or "at url:1:2". The others write "name@url:1:2", at times with no position.
const FRAME = /((?:^|\n| {2})at |[(@])((?:async |blob:)?)([a-z-]{2,20}:\/\/(?:[^\s"\\]|\\[^n"])+)/g;

export function findSegments(text: string, spans: TextRange[], allow: readonly string[]): TextRange[] {
  for (let match = matchAt(SEGMENT, text, 0); match; match = SEGMENT.exec(text)) {
    const { index, 1: segment = '' } = match;
    const path = text
      .substring(index - 200, index)
      .split(/[\s"]/)
      .pop()!;
    const name = path.split('/').pop()!;
    const isSecret =
      (ONE_TIME.test(name) && /\d|[a-f]{32}/.test(segment)) ||
      (name && path.includes('://') && !/^(commits?|blob|tree)$/.test(name) && RANDOM.test(segment));
    if (isSecret && !allow.includes(normalise(name)) && !matchAt(ASSET, text, index))
      spans.push([index + 1, SEGMENT.lastIndex]);
  }
  return spans;
}

export function cleanUrlByDefault(url: string, allow: readonly string[]): string {
  url = stripUrl(url);
  return hide(url, findSegments(url, [], allow));
}

/**
 * An absolute URL, or a file's name, as hindlog records it: without credentials, query, fragment or secrets in its
 * path, and then as the app's `redact.url` leaves it. It never throws.
 */
export function cleanUrl(url: string, redactor: UrlRule): string {
  return redactor.url?.(url) ?? cleanUrlByDefault(url, []);
}

/** Cleans the URL of each stack frame in a text, and keeps its line and column. */
export function cleanFrames(text: string, redactor: UrlRule): string {
  return text.replace(FRAME, (frame, lead: string, prefix: string, place: string) => {
    const at = place.search(/:\d+:\d+[)',]*$/);
    if (at < 0) return lead === '@' ? lead + prefix + cleanUrl(place, redactor) : frame;
    return lead + prefix + cleanUrl(place.slice(0, at), redactor) + place.slice(at);
  });
}

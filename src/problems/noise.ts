// Failures that are no fault of the app's, or that no person met.

import type { LogRecord } from '../core/index.js';
import { framesOf } from '../stacks/frames.js';

export type Noise = 'extension' | 'crawler';

const EXTENSION = /^(?:[\w-]+-extension|webkit-masked-url):/;

/** A headless browser is none: teams run their own tests in one. */
const CRAWLERS = [
  // A phone can be called CUBOT, and its name stands in brackets. There such a word counts only with a version.
  /(?:bot|crawler|spider)(?:(?:-[a-z]+)?\/v?\d|\b(?![^([]*[)\]]))/i,
  /\bcompatible; (?!MSIE|Konqueror)/,
  // An address at which to ask about it.
  /https?:\/\//,
  /\b(?:Google(?:Other|-[A-Z])|\w-Google\b|Mediapartners|Chrome-Lighthouse|BingPreview|facebookexternalhit|Prerender)/,
];

export const isCrawler = (userAgent: string): boolean => CRAWLERS.some((pattern) => pattern.test(userAgent));

/** Undefined for a record that does not say where it was thrown. */
function isInExtension({ error, fields, logger }: LogRecord): boolean | undefined {
  const frames = framesOf(error).filter(({ file, owner }) => file !== undefined && owner !== 'hindlog');
  if (frames.length) return frames.every(({ file }) => EXTENSION.test(file!));
  if (!logger.startsWith('hindlog.')) return undefined;
  const place = logger === 'hindlog.resource' ? fields.url : fields.file;
  return typeof place === 'string' ? EXTENSION.test(place) : fields.extension === true || undefined;
}

/** Whether extensions alone had a part in a failure. `records` come from the stack mapper. */
export function isOfExtension(records: readonly LogRecord[]): boolean {
  // Parsing a stack costs far more than this search.
  const mayBe = ({ error, fields }: LogRecord): boolean =>
    fields.extension === true ||
    [error?.stack, fields.file, fields.url].some((text) => typeof text === 'string' && /-(extension|url):/.test(text));
  if (!records.some(mayBe)) return false;
  const answers = records.map(isInExtension);
  return answers.includes(true) && !answers.includes(false);
}

/** Such as "5 failures of browser extensions and 1 of crawlers". Empty if there are none. */
export function noiseText({ extension, crawler }: Readonly<Record<Noise, number>>): string {
  return Object.entries({ 'browser extensions': extension, crawlers: crawler })
    .filter(([, count]) => count)
    .map(
      ([whose, count], at) =>
        `${count.toLocaleString('en')} ${at ? '' : count > 1 ? 'failures ' : 'failure '}of ${whose}`,
    )
    .join(' and ');
}

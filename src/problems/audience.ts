// Whom a record is about: the user, the release and the browser.

import type { Json, LogRecord } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { memoize } from '../read/memoize.js';
import { isCrawler } from './noise.js';

export interface Audience {
  user: string | undefined;
  release: string | undefined;
  browser: string | undefined;
}

/** Most browsers also claim to be those that follow them here. */
const BROWSERS = Object.entries({
  Edge: /\bEdg(?:e|A|iOS)?\//,
  Opera: /\bOP[RT]\//,
  'Samsung Internet': /\bSamsungBrowser\//,
  Electron: /\bElectron\//,
  Firefox: /\b(?:Firefox|FxiOS)\//,
  Chrome: /(?:Chrome|Chromium|CriOS)\//,
  Safari: /\b(?:Safari|AppleWebKit)\//,
});

/** Stands for a browser's name, whichever browser the crawler claims to be. */
export const CRAWLER = 'Crawler';

const browserOf = /* @__PURE__ */ memoize((userAgent): string => {
  if (isCrawler(userAgent)) return CRAWLER;
  return BROWSERS.find(([, pattern]) => pattern.test(userAgent))?.[0] ?? 'Other';
});

function idOf(value: Json | undefined): string | undefined {
  if (isObject(value)) return idOf(value.id ?? value.email ?? value.username ?? value.name);
  return typeof value === 'number' || (typeof value === 'string' && value) ? String(value) : undefined;
}

/** Fills in what `audience` lacks. */
export function learnAudience(audience: Audience, { fields, page }: LogRecord): void {
  audience.user ??= idOf(fields.user ?? fields.userId ?? fields.user_id);
  audience.release ??= idOf(fields.release);
  if (page?.userAgent) audience.browser ??= browserOf(page.userAgent);
}

export const createAudience = (): Audience => ({ user: undefined, release: undefined, browser: undefined });

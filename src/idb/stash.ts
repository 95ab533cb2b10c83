// A page that reloads or redirects as it starts is gone before its database opens. localStorage is written at once.

import { randomHex } from '../core/id.js';
import { parseRecord } from '../core/is-record.js';
import type { LogRecord } from '../core/record.js';
import { withStorage } from './local-storage.js';

/** In characters. localStorage is small, and the app's. */
export const MAX_STASH = 200_000;

const prefixOf = (ring: string): string => `hindlog:unsaved:${ring}:`;

export function stash(ring: string, lines: readonly string[]): void {
  const key = prefixOf(ring) + Date.now().toString(16) + randomHex(8);
  withStorage((storage) => storage.setItem(key, lines.join('\n')));
}

/** Takes what earlier pages left for this ring. */
export function takeStashed(ring: string): LogRecord[] {
  const texts = withStorage((storage) =>
    Object.keys(storage)
      .filter((key) => key.replace(/[\da-f]+$/, '') === prefixOf(ring))
      .sort()
      .map((key) => {
        const text = storage.getItem(key) ?? '';
        storage.removeItem(key);
        return text;
      }),
  );
  return (texts ?? []).flatMap((text) => text.split('\n').flatMap((line) => parseRecord(line) ?? []));
}

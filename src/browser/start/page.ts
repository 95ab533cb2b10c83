// Says where each error happened.

import type { PageInfo } from '../../core/index.js';
import { copyValue, createCopier, hostValue } from '../../core/for/capture.js';
import { addStep, featureState, getShared, RANK } from '../../core/internal.js';
import { bareUrl } from '../util/request.js';
import { single } from '../util/single.js';

/** The last few URLs that the page has left, oldest first, each with the time at which it did. */
export const pastUrls = (): [left: number, url: string][] => featureState('urls.1', () => []);

/** The page as it is now, redacted. Nothing here makes the browser lay it out. */
export function describePage(url: unknown = globalThis.location?.href): PageInfo {
  const { userAgent = '', language = '', onLine: online = true } = globalThis.navigator ?? {};
  const visibility = globalThis.document && hostValue(document, 'visibilityState');
  const page = { url: bareUrl(url), userAgent, language, online, ...(!!visibility && { visibility }) };
  return copyValue(page, createCopier(getShared().config.settings.redactor)) as PageInfo;
}

/** Adds `page` to error and fatal records. Returns its undo. */
export function capturePage(): () => void {
  return single('page', () => {
    const { identity } = getShared();
    const first = identity.seq;
    return addStep('error', (record, earlyUrl) => {
      const isOwn = record.source === identity.source;
      // A crash report and the records it releases are another page's.
      if (record.page || record.released || record.logger === 'hindlog.crash') return;
      // An older copy of the package does not say where its early calls were made.
      if (isOwn && record.seq < first && !earlyUrl) return;
      // Release 0.2 passes every diagnostic this way.
      if (RANK[record.level] < RANK.error) return;
      // The page may have moved on while a worker's record was on its way.
      record.page = describePage(isOwn ? earlyUrl : pastUrls().find(([left]) => left > record.time)?.[1]);
    });
  });
}

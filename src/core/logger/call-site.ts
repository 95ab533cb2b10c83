import { getShared } from '../engine/get-shared.js';
import { addStep } from '../engine/services.js';
import type { CallSite } from '../record/record.js';
import { copyText } from '../sanitize/copy-text.js';
import { cleanUrl } from '../sanitize/url.js';

// "    at name (file:1:2)" or "    at file:1:2" in V8, and "name@file:1:2" elsewhere.
const FRAME = /^(?: +at (?:async )?(?:(.+?) \()?|(.*?)@)(.+):(\d+):(\d+)\)?$/m;

function siteAbove(entry: object): CallSite | undefined {
  const holder = { stack: '' };
  (Error as { captureStackTrace?(target: object, above: object): void }).captureStackTrace?.(holder, entry);
  const match = FRAME.exec(String(holder.stack));
  if (!match) return undefined;
  const name = match[1] ?? match[2];
  const { redactor } = getShared().config.settings;
  const file = copyText(cleanUrl(match[3]!, redactor), redactor, 500);
  return { file, line: Number(match[4]), column: Number(match[5]), ...(name && { function: name }) };
}

/**
 * Gives each log call's record a `site`: its file, line and function. It takes a stack each time. Returns its undo.
 *
 * That costs far more than the rest of the call, and needs `Error.captureStackTrace`. Positions are those of the code
 * that runs, and the readers put them through source maps. An action's first and last records have no site.
 */
export function captureCallSites(): () => void {
  return addStep('call', (record, entry) => {
    const site = record.site ?? siteAbove(entry);
    if (site) record.site = site;
  });
}

// Joins the reports of one freeze or one death: the watchdog's, the page's on recovering, a later visit's and the browser's.

import type { LogRecord } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { addTo } from '../read/add-to.js';
import { byTime, isCrash, isFailure, isFreeze } from '../read/records.js';

/** The action or the input that it began in. Earlier releases, and the browser, list only the open actions. */
export function duringOf({ fields: { during, actions } }: LogRecord): string | undefined {
  const innermost: unknown = Array.isArray(actions) ? actions[actions.length - 1] : undefined;
  return [during, isObject(innermost) && innermost.type].find((each) => typeof each === 'string');
}

/** The page's word that it recovered is a warning, which may not have been sent. So the crash must agree too. */
function diedIn(freeze: readonly LogRecord[], crash: readonly LogRecord[]): boolean {
  const [began] = freeze as [LogRecord];
  const wentOn = (report: LogRecord): boolean =>
    Number(report.fields.lastSeen) > began.time && duringOf(report) !== duringOf(began);
  return freeze.length === 1 && !crash.some(wentOn);
}

/** The failures among one session's records of crashes and freezes. Each begins with its freeze, if it had one. */
export function linkCrashes(records: readonly LogRecord[]): LogRecord[][] {
  const byId = new Map<unknown, LogRecord[]>();
  for (const record of records.filter(isFreeze).sort(byTime)) addTo(byId, record.fields.freeze ?? record, record);
  const freezes = [...byId.values()]
    .filter((reports) => reports.some(isFailure))
    .map((reports) => reports.sort((a, b) => +isFailure(b) - +isFailure(a)));
  const crash = records.filter(isCrash);
  const last = freezes[freezes.length - 1];
  if (last && diedIn(last, crash)) last.push(...crash);
  else if (crash.length) freezes.push(crash);
  return freezes;
}

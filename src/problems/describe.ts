// What one failure is: its title, where it happened, and the fingerprint that makes it part of a problem.

import type { LogRecord } from '../core/index.js';
import { isCrash, sessionOf } from '../read/records.js';
import type { Frame } from '../stacks/frames.js';
import { culpritOf, fullNameOf, isSource } from './culprit.js';
import { isWorkerExit } from './failures.js';
import { type FindRequest, type Fingerprint, marked } from './fingerprint.js';
import { isOfExtension } from './noise.js';
import { fingerprintOf } from './strategies/index.js';
import { titleOf } from './title.js';

export interface Description {
  readonly record: LogRecord;
  readonly time: number;
  readonly title: string;
  readonly location: string;
  readonly fingerprint: Fingerprint;
  readonly isOfExtension: boolean;
}

const noRequest: FindRequest = () => undefined;

function locationOf(frame: Frame | undefined, { logger }: LogRecord): string {
  const name = frame && fullNameOf(frame);
  if (frame?.line && isSource(frame))
    return name ? `${name} (${frame.file}:${frame.line})` : `${frame.file}:${frame.line}`;
  return name ?? (logger === 'hindlog.uncaught' ? '' : logger);
}

/** `records` are those of one failure, innermost first. The first that has a frame of the app's stands for it. */
export function describeFailure(
  records: readonly LogRecord[],
  mapped: (record: LogRecord) => LogRecord,
  findRequest = noRequest,
): Description {
  // The report of a worker's end names its work, which the errors of the rejected calls do not.
  const exit = records.find(isWorkerExit);
  let record = exit ?? records.find(({ error }) => error) ?? records[0]!;
  let frame: Frame | undefined;
  for (const each of exit ? [exit] : records) {
    const { error } = mapped(each);
    if (!(frame = error && culpritOf(error, each.page?.url))) continue;
    record = each;
    break;
  }
  const fingerprint = fingerprintOf({ records, record, error: mapped(record).error, frame, depth: 0, findRequest });
  const isNoise = isOfExtension(records.map(mapped));
  return {
    record,
    time: record.time,
    title: titleOf(record, fingerprint.subject),
    location: locationOf(frame, record),
    // An extension's error must not join one of the app's that has the same words.
    fingerprint: isNoise ? marked('extension', fingerprint) : fingerprint,
    isOfExtension: isNoise,
  };
}

/** `reports` are those of one freeze or death. The browser's has the reason, and any other knows more of the rest. */
export function describeCrash(reports: readonly LogRecord[]): Description {
  const record = reports.find(({ fields }) => 'released' in fields) ?? reports[0]!;
  const reason = reports.map(({ fields }) => fields.reason).find((each) => typeof each === 'string');
  const { lastSeen } = record.fields;
  const evidence = { records: reports, record, error: undefined, frame: undefined, depth: 0, findRequest: noRequest };
  const session = sessionOf(record);
  const died = !isCrash(record) && reports.some(isCrash) ? 'and died' : undefined;
  const untold = reason !== undefined && !record.message.includes(reason) ? reason : died;
  return {
    record,
    time: typeof lastSeen === 'number' && lastSeen > 0 && lastSeen <= record.time ? lastSeen : record.time,
    title: titleOf({ ...record, ...(session && { session }) }, untold),
    location: record.logger,
    fingerprint: fingerprintOf(evidence),
    isOfExtension: false,
  };
}

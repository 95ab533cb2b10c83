// What makes two failures the same problem. A fingerprint depends on nothing but its own failure, so ids are stable.

import type { ErrorInfo, Json, LogRecord } from '../core/index.js';
import { type Frame, framesOf } from '../stacks/frames.js';
import { isFailure } from '../read/records.js';
import { isWorkerExit } from './failures.js';
import { complaintOf, engineWording, NETWORK_ERROR, requestShapeOf, shapeOf, type Wording } from './message.js';

export interface Fingerprint {
  readonly key: string;
  /** The keys that this failure would have had if less were known about it. */
  readonly aliases?: readonly string[];
  /** For a key made from free text, in which a word may turn out to be a name. */
  readonly shape?: Shape;
}

export interface Shape {
  readonly scope: string;
  readonly words: readonly string[];
  /** Where in its script it was thrown. */
  readonly position: string | undefined;
}

export interface Description {
  readonly record: LogRecord;
  readonly time: number;
  readonly title: string;
  readonly location: string;
  readonly fingerprint: Fingerprint;
}

const MAX_TITLE = 500;

/** Functions that only make or throw an error for their caller. Some engines list an error's constructors too. */
const THROWS_FOR_CALLER =
  /^(?:assert\w*|(?:tiny)?[iI]nvariant|fail|raise|panic|throw[A-Z]\w*|(?:create|make|to|[A-Z])\w*(?:Error|Exception))$/;
/** Names that a minifier keeps, but that many functions share. */
const COMMON_NAME =
  /^(?:on\w+|render|value|[gs]et|then|next|call|apply|invoke|run|handler?|callback|default|exports|setup|mounted|eval)$/;
const SCRIPT_URL = /^(?!webpack)(?:blob:)?[\w+.-]+:\/\//;

export const keyOf = (scope: string, words: readonly string[]): string => `${scope}\n${words.join(' ')}`;

/** A minified script is in few, long lines. */
const isSource = ({ mapped, file = '', line, column = 0 }: Frame): boolean =>
  !!mapped || (!SCRIPT_URL.test(file) && line !== 1 && column < 300);

/** The function's own name, without what each engine adds. Undefined if it has none, or a minifier chose it. */
function nameOf(frame: Frame): string | undefined {
  const name = /(?:^|[./])([\w$#]+)$/.exec(frame.function?.slice(-100) ?? '')?.[1];
  if (name === undefined || name.length < 3) return undefined;
  return isSource(frame) || (name.length > 3 && !COMMON_NAME.test(name)) ? name : undefined;
}

/** With its class, if the name was read from the source. Engines do not agree on the class. */
function fullNameOf(frame: Frame): string | undefined {
  const isMethod = frame.mapped && frame.code !== undefined && /^[\w$]+\.[\w$#]+$/.test(frame.function ?? '');
  return isMethod ? frame.function : nameOf(frame);
}

function appFrameOf(error: ErrorInfo): Frame | undefined {
  const frames = framesOf(error).filter(({ owner }) => owner === 'app');
  return frames.find((frame) => !THROWS_FOR_CALLER.test(nameOf(frame) ?? '')) ?? frames[0];
}

/** Where the error was thrown, in words that a new build does not change. */
function originOf(frame: Frame): string | undefined {
  const name = fullNameOf(frame);
  if (!isSource(frame)) return name;
  // The folders further up can hold a version or the name of a build machine.
  const file = frame.file!.replace(/\?.*/, '').split(/[\\/]/).slice(-2).join('/');
  const what = name ?? frame.code?.replace(/[\s'"`;,]/g, '');
  return what ? `${file} ${what}` : undefined;
}

function byShape(scope: string, words: readonly string[], frame?: Frame): Fingerprint {
  const position = frame && `${frame.file}:${frame.line}:${frame.column}`;
  return { key: keyOf(scope, words), shape: { scope, words, position } };
}

function byMessage(record: LogRecord, error: ErrorInfo, frame?: Frame, wording?: Wording): Fingerprint {
  // A failed request says nothing of what it was for, and the call that logged it does.
  const isVague = wording ? wording.kind === NETWORK_ERROR : !frame;
  const isLogCall = !record.status && record.logger !== 'hindlog.uncaught';
  const call = isVague && isLogCall ? ` ${record.logger} ${record.template ?? shapeOf(record.message).join(' ')}` : '';
  if (!wording) return byShape(error.name + call, requestShapeOf(error) ?? shapeOf(error.message), frame);
  const { kind, property, object } = wording;
  const byObject = `${kind}${call}\nof ${object}`;
  return property ? { key: `${kind}${call}\n${property}`, aliases: object ? [byObject] : [] } : { key: byObject };
}

function byError(record: LogRecord, error: ErrorInfo, frame: Frame | undefined): Fingerprint {
  const wording = engineWording(error);
  const plain = byMessage(record, error, frame, wording);
  const origin = frame && originOf(frame);
  if (origin === undefined) return plain;
  const aliases = [plain.key, ...(plain.aliases ?? [])];
  const type = wording?.kind === 'stack overflow' ? 'RangeError' : error.name;
  const key = `at ${origin}\n${type}\n${type === 'Error' ? complaintOf(error.message).join(' ') : ''}`;
  // A property that the line of source does not spell out came from data.
  if (!wording?.property || frame!.code?.includes(wording.property) === false) return { key, aliases };
  return { key: key + wording.property, aliases: [...aliases, key] };
}

function overrideOf({ fields, error }: LogRecord): Fingerprint | undefined {
  const given: Json | undefined = fields.fingerprint ?? error?.fingerprint;
  const parts = [given].flat();
  const isValid = parts.length && parts.every((part) => typeof part === 'number' || (typeof part === 'string' && part));
  return isValid ? { key: `fingerprint\n${JSON.stringify(parts.map(String))}` } : undefined;
}

function locationOf(frame: Frame | undefined, { logger }: LogRecord): string {
  const name = frame && fullNameOf(frame);
  if (frame && isSource(frame)) return name ? `${name} (${frame.file}:${frame.line})` : `${frame.file}:${frame.line}`;
  return name ?? (logger === 'hindlog.uncaught' ? '' : logger);
}

/** `records` are those of one failure, innermost first. The first that has a frame of the app's stands for it. */
export function describeFailure(records: readonly LogRecord[], mapped: (record: LogRecord) => LogRecord): Description {
  // The report of a worker's end names its work, which the errors of the rejected calls do not.
  const exit = records.find(isWorkerExit);
  let record = exit ?? records.find(({ error }) => error) ?? records[0]!;
  let frame: Frame | undefined;
  for (const each of exit ? [exit] : records) {
    const { error } = mapped(each);
    if (!(frame = error && appFrameOf(error))) continue;
    record = each;
    break;
  }
  const { error, logger, template, message } = record;
  const fingerprint =
    records.map(overrideOf).find(Boolean) ??
    (error
      ? byError(record, error, frame)
      : template
        ? { key: `template ${logger}\n${template}` }
        : byShape(`message ${logger}`, shapeOf(message)));
  const title = error ? [error.name, error.message].filter(Boolean).join(': ') : message;
  return {
    record,
    time: record.time,
    title: title.slice(0, MAX_TITLE),
    location: locationOf(frame, record),
    fingerprint,
  };
}

/** `reports` are those of one death: a later visit's, which has the story, and the browser's, which has the reason. */
export function describeCrash(reports: readonly LogRecord[]): Description {
  const record = reports.find(({ fields }) => 'released' in fields) ?? reports[0]!;
  const reason = reports.map(({ fields }) => fields.reason).find((each) => typeof each === 'string');
  const { lastSeen } = record.fields;
  const hasReason = reason === undefined || record.message.includes(reason);
  return {
    record,
    time: typeof lastSeen === 'number' && lastSeen > 0 && lastSeen <= record.time ? lastSeen : record.time,
    title: (hasReason ? record.message : `${record.message} (${reason})`).slice(0, MAX_TITLE),
    location: record.logger,
    // A page that died hidden may only have been discarded, unless the browser says otherwise.
    fingerprint: { key: reports.some(isFailure) ? 'crash' : 'died hidden' },
  };
}

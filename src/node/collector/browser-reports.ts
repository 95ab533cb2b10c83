// Turns what a browser's Reporting API sends into records. Anyone can send it, so only what is expected is taken.

import { createHash } from 'node:crypto';
import type { Json, JsonObject, LogRecord } from '../../core/index.js';
import { cleanUrl, copyText, createRedactor } from '../../core/for/capture.js';
import { isObject } from '../../core/internal.js';
import { type Entry, entryOf } from './batch.js';
import type { Incoming } from './exchange.js';
import type { Limits } from './options.js';
import { Refusal } from './refusal.js';
import { scanJson } from './scan.js';

/** Chromium keeps no more than 100 at a time. */
const MAX_REPORTS = 200;
const MAX_ACTIONS = 50;
const MAX_FIELDS = 20;
const MAX_NAME = 200;
const MAX_TEXT = 1000;
const MAX_STACK = 10_000;
const MAX_AGE = 30 * 86_400_000;
/** Two reports of one crash give its time within this many milliseconds of each other. */
const SLOT = 5000;
const MAX_SLOTS = 10_000;
const URL_IN_TEXT = /\b([a-z][a-z-]{1,20}:\/\/[^\s"']+?)((?::\d+){0,2}\)?)(?=[\s"']|$)/g;
/** Pieces of the page's own code, and its policy, which has nonces and may have the collector's token. */
const LEFT_OUT = /^(sample|originalPolicy)$/;

type Unknown = Record<string, unknown>;
type Content = Omit<LogRecord, 'time' | 'source' | 'seq'>;

export function isBrowserReport(request: Incoming): boolean {
  return /^application\/reports\+json\s*(;|$)/i.test(request.header('content-type') ?? '');
}

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function defined(fields: Record<string, Json | undefined>): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as JsonObject;
}

/**
 * Returns a function that reads one request's body. A record's `time` is when the page crashed, on our clock. A crash
 * has `session` and its fields from `crashReport.set`, which join it to the report of a later visit. Identical reports
 * count as repeats.
 */
export function createReportParser(limits: Limits): (body: Buffer) => Entry[] {
  const redactor = createRedactor();
  const slots = new Set<string>();

  function textOf(value: unknown, max = MAX_NAME): string | undefined {
    if (typeof value !== 'string' || !value) return undefined;
    const text = value
      .slice(0, 2 * max)
      .replace(URL_IN_TEXT, (_, url: string, end: string) => cleanUrl(url, redactor) + end);
    return copyText(text, redactor, max);
  }

  function actionsOf(json: unknown): JsonObject[] {
    const list = typeof json === 'string' && json.length <= 2 ** 16 && tryParse(json);
    return (Array.isArray(list) ? (list as unknown[]) : [])
      .slice(-MAX_ACTIONS)
      .filter(isObject)
      .map(({ type, task, action }) => defined({ type: textOf(type), task: textOf(task), action: textOf(action) }))
      .filter(({ type }) => type);
  }

  function crashOf(body: Unknown): Content {
    const stored = isObject(body.crash_report_api) ? body.crash_report_api : {};
    const [reason, session, actions] = [textOf(body.reason), textOf(stored.session), actionsOf(stored.actions)];
    const types = actions.slice(-5).map(({ type }) => type as string);
    const message = `The page crashed${reason ? ` (${reason})` : ''}${types.length ? ` during ${types.join(', ')}` : ''}`;
    const fields = defined({
      ...{ reason, session, source: textOf(stored.source), release: textOf(stored.release), actions },
      visibility: textOf(body.visibility_state),
      topLevel: typeof body.is_top_level === 'boolean' ? body.is_top_level : undefined,
      stack: textOf(body.stack, MAX_STACK),
    });
    return { level: 'fatal', logger: 'hindlog.crash', message, fields, ...(session && { session }) };
  }

  function otherOf(type: string | undefined, body: Unknown): Content {
    const details = Object.entries(body)
      .slice(0, MAX_FIELDS)
      .filter(([key]) => /^[a-z]\w{0,40}$/i.test(key) && !LEFT_OUT.test(key))
      .map(([key, value]) => [
        key,
        typeof value === 'number' || typeof value === 'boolean' ? value : textOf(value, MAX_TEXT),
      ]);
    const fields = defined({ ...(Object.fromEntries(details) as JsonObject), type });
    return { level: 'warn', logger: 'hindlog.report', message: `The browser sent a report: ${type}`, fields };
  }

  /** Without a session, only their times tell one user's crash from another's. */
  function slotOf(source: string, time: number): number {
    const own = Math.floor(time / SLOT);
    const slot = [own, own - 1, own + 1].find((each) => slots.has(`${source} ${each}`)) ?? own;
    if (slots.add(`${source} ${slot}`).size > MAX_SLOTS) slots.delete(slots.values().next().value!);
    return slot;
  }

  function recordOf({ type, age, url, user_agent: userAgent, body }: Unknown): LogRecord {
    const details = isObject(body) ? body : {};
    const page = {
      url: typeof url === 'string' ? copyText(cleanUrl(url.slice(0, MAX_STACK), redactor), redactor, MAX_TEXT) : '',
      userAgent: textOf(userAgent, MAX_TEXT) ?? '',
    };
    const content = { ...(type === 'crash' ? crashOf(details) : otherOf(textOf(type), details)), page };
    const time = Math.round(Date.now() - (typeof age === 'number' ? Math.min(Math.max(age, 0), MAX_AGE) : 0));
    // A report has no id, and its age changes when it is sent again. Any collector makes the same id of the rest.
    const source = `report-${createHash('sha256').update(JSON.stringify(content)).digest('hex').slice(0, 16)}`;
    return { time, ...content, source, seq: type === 'crash' && !content.session ? slotOf(source, time) : 0 };
  }

  return (body) => {
    let reports: unknown;
    scanJson(body, limits, true, ({ text }) => (reports = tryParse(text)));
    const isReport = (each: unknown): boolean => isObject(each) && typeof each.type === 'string' && !!each.type;
    if (!Array.isArray(reports) || !reports.every(isReport))
      throw new Refusal(400, 'The body is not a list of reports.');
    if (reports.length > MAX_REPORTS) throw new Refusal(413, `The limit is ${MAX_REPORTS} reports in a request.`);
    return (reports as Unknown[]).map((report) => entryOf(recordOf(report)));
  };
}

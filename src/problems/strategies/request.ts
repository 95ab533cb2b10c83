// A request that failed: one problem for each endpoint and outcome, whichever client sent it and whoever reports it.

import type { ErrorInfo, JsonObject, LogRecord } from '../../core/index.js';
import { parseAddress } from '../../stacks/match-path.js';
import { type Evidence, type Fingerprint, keyOf, type Strategy } from '../fingerprint.js';
import { classOf, type Endpoint, endpointOf, saysNoAnswer, statusOf } from '../http-error.js';
import { complaintOf, engineWording, shapeOf } from '../message.js';

const SCOPE = 'HttpError';
const NO_ANSWER = 'no answer';
const MAX_SEGMENTS = 20;
const ID = /[\d@%]/;
/** Ids that happen to have no digit: hexadecimal, a slug, or what was redacted. */
const LETTER_ID = /^[a-f-]{8,}$|^(?:\w+-){3}|^\[/i;
const API_VERSION = /^v\d{1,2}$/;
/** So many names in one segment show it to be an id: after a plural such as `users`, and anywhere else. */
const [NAMES_IN_COLLECTION, NAMES_ELSEWHERE] = [6, 25];
/** What `traceFetch` fails its action with. */
const TRACED = /^[A-Z]+ \S+ answered \d{3}$/;

const segmentsOf = (url: string): string[] =>
  /^(?:\w+:\/\/[^/]*)?([^?#]*)/.exec(url)![1]!.split('/').filter(Boolean).slice(0, MAX_SEGMENTS);

/** The path without its ids, after the site if that is not the page's. */
function pathOf(url: string, { record, error }: Evidence): string[] {
  const segments = segmentsOf(url);
  // These have had ids since 0.2, in which sites and versions play no part.
  if (error?.name === SCOPE && TRACED.test(error.message)) return segments.map((part) => (ID.test(part) ? '*' : part));
  const isId = (part: string): boolean => !API_VERSION.test(part) && (ID.test(part) || LETTER_ID.test(part));
  const [{ site }, page] = [parseAddress(url), parseAddress(record.page?.url ?? url)];
  return [...(site && site !== page.site ? [`//${site}`] : []), ...segments.map((part) => (isId(part) ? '*' : part))];
}

function fingerprintOf({ method, url = '', operation }: Endpoint, outcome: string, evidence: Evidence): Fingerprint {
  const said = (evidence.error ?? evidence.record).message;
  if (operation)
    return { key: `operation ${operation}\n${outcome}`, subject: said.includes(operation) ? undefined : operation };
  const path = pathOf(url, evidence);
  const words = [method ?? '', ...path, outcome];
  const variants = words.map((_, at) => {
    if (at === 0 || at === words.length - 1) return Infinity;
    return at > 1 && words[at - 1]!.endsWith('s') ? NAMES_IN_COLLECTION : NAMES_ELSEWHERE;
  });
  const shown = `/${path.join('/')}`.replace('///', '');
  return {
    key: keyOf(SCOPE, words),
    aliases: method ? [keyOf(SCOPE, ['', ...words.slice(1)])] : [],
    shape: { scope: SCOPE, words, variants },
    subject: said.includes(`/${segmentsOf(url).join('/')}`) ? undefined : [method, shown].filter(Boolean).join(' '),
  };
}

function endpointIn({ method, url, operation }: JsonObject): Endpoint {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  return { method: text(method)?.toUpperCase(), url: text(url), operation: text(operation) };
}

/** Only a breadcrumb can tell that these are about a request. Safari words its errors in the user's language. */
function mayBeUnanswered(error: ErrorInfo, { failure }: JsonObject): boolean {
  if (/^(?:Timeout|Abort)Error$/.test(error.name)) return failure === 'timeout';
  return error.name === 'TypeError' && !error.stack && !engineWording(error);
}

/** The request that the error does not name: that of a traced `fetch` or a log call's fields, or else the breadcrumb's. */
function endpointAround(error: ErrorInfo, evidence: Evidence, named: Endpoint, status?: number): Endpoint | undefined {
  const isUnanswered = !status && saysNoAnswer(error);
  const path = named.url === undefined ? '' : segmentsOf(named.url).join('/');
  const breadcrumb = evidence.findRequest(
    ({ fields }) =>
      (status ? fields.status === status : !!fields.failure && (isUnanswered || mayBeUnanswered(error, fields))) &&
      segmentsOf(endpointIn(fields).url ?? '')
        .join('/')
        .endsWith(path),
  );
  const hasRequest = ({ fields }: LogRecord): boolean => !!fields.url && !!(fields.method ?? fields.status);
  const logged = status || isUnanswered ? evidence.records.find(hasRequest) : undefined;
  const [own, seen] = [logged, breadcrumb].map((each) => each && endpointIn(each.fields));
  return own && own.url !== seen?.url ? own : seen;
}

export const byRequest: Strategy = (evidence, rest) => {
  const { records, record, depth } = evidence;
  // In Chrome a failed fetch has a stack and stands for the failure. Elsewhere an error that wraps it would.
  const inner = depth ? undefined : records[0]!.error;
  const error = inner && saysNoAnswer(inner) ? inner : (evidence.error ?? { name: '', message: record.message });
  const status = statusOf(error);
  const hasFailed = !!status || saysNoAnswer(error);
  const outcome = status ? classOf(status) : NO_ANSWER;
  const named = endpointOf(error, hasFailed);

  if (!hasFailed && evidence.error && (named.operation || (named.method && named.url))) {
    // It was answered, and the answer was wrong.
    const words = named.operation ? shapeOf(error.message.split(': {', 1)[0]!) : complaintOf(error.message);
    return fingerprintOf(named, named.operation ? words.join(' ') : [error.name, ...words].join(' '), evidence);
  }
  const around = endpointAround(error, evidence, named, status);
  if (hasFailed && (named.url ?? named.operation))
    return fingerprintOf({ ...named, operation: named.operation ?? around?.operation }, outcome, evidence);
  if (!around?.url) return undefined;
  // The same failure may have lost its breadcrumb another time.
  const [found, without] = [fingerprintOf(around, outcome, evidence), rest(evidence)];
  const lesser = without.cause ? [] : [without.key];
  return { ...found, aliases: [...(found.aliases ?? []), ...lesser] };
};

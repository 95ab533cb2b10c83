// What an error says of a request, in its properties or in its message.

import type { ErrorInfo, Json } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { engineWording, firstLineOf, NETWORK_ERROR, QUOTED_NETWORK_ERROR } from './message.js';

export interface Endpoint {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  /** The name of a GraphQL operation. */
  readonly operation?: string | undefined;
}

const MAX_LENGTH = 500;

/**
 * Where errors keep each fact. Since 0.3 a client's error is stored with the first of each list. The others are for
 * the app's own errors, and for the logs of earlier releases.
 */
const PROPERTIES = {
  status: ['status', 'statusCode', 'httpStatus', 'response.status', 'response.statusCode', 'networkError.statusCode'],
  method: ['method', 'config.method', 'request.method', 'response.req.method', 'options.method'],
  url: ['url', 'endpoint', 'config.url', 'request.url', 'response.req.url', 'response.url', 'options.url'],
  operation: ['operation', 'operationName', 'request.operationName'],
  query: ['request.query', 'config.data'],
};
const PATHS = new Map(Object.entries(PROPERTIES).map(([fact, list]) => [fact, list.map((path) => path.split('.'))]));

/** How a `Request` or a `Response` is stored. */
const SUMMARY = /^\[(?:Request (?<method>\w+)|Response (?<status>\d+))\] (?<url>.+)/;
const OPERATION = /"operationName":"(\w+)"|(?:^|"query":")(?:\s|\\n)*(?:query|mutation|subscription)\s+(\w+)/;

const REASONS = Object.entries({
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  409: 'Conflict',
  422: 'Unprocessable',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
  504: 'Gateway Time',
});
/** A number that the message calls a status. */
const NAMED_STATUS = [
  /\b(?:status(?:[ _]?code)?|HTTP(?:\/[\d.]+)?(?: ?(?:error|code))?|response code)(?: of| was| is)?\W{0,4}([45]\d\d)(?![\w-]|\.\d)/i,
  /\b(?:responded|replied|answered)(?: with)?(?: an?)? ([45]\d\d)(?![\w-]|\.\d)/,
  /(?:^|[^\w#./-])([45]\d\d) (?:status|response)\b/,
  new RegExp(`(?:^|[:([] ?|with )([45]\\d\\d)\\W{1,3}(?:${REASONS.map(([, reason]) => reason).join('|')})`),
];
/** A number that is a status if the message is about a request. */
const LIKELY_STATUS =
  /(?:^|(?:\b(?:with|returned|got|gave|error|code|failed)|[:>→]|\/\S{0,200}) |[([])([45]\d\d)(?=$|[)\]:;,]|\.(?!\d)| (?:[A-Z(/-]|(?:for|from|on|at|while|when|error)\b))/;
const ABOUT_REQUEST = /\b(?:request|response|http|api|server|fetch(?:ing)?|graphql)/i;

const METHOD_AND_URL =
  /\b(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)\]?(?: request)?(?: to| for)?:? ["']?((?:https?:\/\/|\/|[\w-]+\/)[^\s"')]*)/;
const BARE_URL = /(?:^|[\s("'=])((?:https?:\/\/|\/\w)[^\s"')]*)/i;
/** An address to read more at is none of a request. */
const ADVICE = /\b(?:see|visit|info|information|docs|more)(?: at)?:?[\s("'=](?:https?:\/\/|\/\w)[^\s"')]*/gi;

const bareUrlIn = (text: string): string | undefined => BARE_URL.exec(text.replace(ADVICE, ''))?.[1];

/** The clients' own words for a request that got no answer, and the engines' for one that broke off. */
const NO_ANSWER =
  /^network (?:error|request failed)$|^Request has been terminated|^(?:request timed out|timeout of \d+ms exceeded)|<no response>|: 0 Unknown Error$|^Error in input stream|^Content-Length header of network response|^The (?:network connection was lost|Internet connection appears)/i;
const NO_ANSWER_CODE = /^(?:ERR_NETWORK|ECONN(?:ABORTED|REFUSED|RESET)|ETIMEDOUT|ENOTFOUND)$/;

/** A thrown object that is no Error is stored under `value`. */
const holderOf = (error: ErrorInfo): Json => (error.name === 'NonError' && error.value) || (error as Json);

/** Most errors have no properties of their own to be searched. */
function isBare(error: ErrorInfo): boolean {
  for (const key in error) if (key !== 'name' && key !== 'message' && key !== 'stack') return false;
  return true;
}

function valuesOf(error: ErrorInfo, fact: keyof typeof PROPERTIES): unknown[] {
  if (isBare(error)) return [];
  const step = (value: unknown, key: string): unknown => (isObject(value) ? value[key] : undefined);
  return PATHS.get(fact)!.map((path) => path.reduce(step, holderOf(error)));
}

/** What the app left undefined is stored as a mark in brackets. */
const isText = (value: unknown): value is string => typeof value === 'string' && /^[^[]/.test(value);

function summariesOf({ request, response }: ErrorInfo): Record<string, string | undefined>[] {
  const summaries = [request, response].map((each) =>
    typeof each === 'string' ? SUMMARY.exec(each)?.groups : undefined,
  );
  return summaries.filter((summary) => summary !== undefined);
}

const firstLine = ({ message }: ErrorInfo): string => firstLineOf(message, MAX_LENGTH);

/** A status of 400 or more. */
export function statusOf(error: ErrorInfo): number | undefined {
  const given = [...valuesOf(error, 'status'), ...summariesOf(error).map(({ status }) => status)]
    .map((value) => (typeof value === 'string' ? Number(value) : value))
    .find((value): value is number => typeof value === 'number' && value >= 400 && value < 600);
  if (given) return given;
  const text = firstLine(error);
  if (!/[45]\d\d/.test(text)) return undefined;
  const isAboutRequest = ABOUT_REQUEST.test(`${error.name} ${text}`) || METHOD_AND_URL.test(text) || !!bareUrlIn(text);
  for (const pattern of isAboutRequest ? [...NAMED_STATUS, LIKELY_STATUS] : NAMED_STATUS) {
    const match = pattern.exec(text);
    if (match) return Number(match[1]);
  }
  return undefined;
}

export const classOf = (status: number): string => `${Math.floor(status / 100)}xx`;

/** Whether the error says that a request got no answer. */
export function saysNoAnswer(error: ErrorInfo): boolean {
  const text = firstLine(error);
  return (
    engineWording(error)?.kind === NETWORK_ERROR ||
    QUOTED_NETWORK_ERROR.test(text) ||
    NO_ANSWER.test(text) ||
    (typeof error.code === 'string' && NO_ANSWER_CODE.test(error.code)) ||
    valuesOf(error, 'status').includes(0)
  );
}

function urlProperty(error: ErrorInfo): string | undefined {
  const url = valuesOf(error, 'url').find(isText);
  const base = isObject(error.config) && url === error.config.url && error.config.baseURL;
  return url && isText(base) && !url.includes('://') ? `${base}/${url}` : url;
}

/** `hasFailed` says that the error is known to be about a request, so that any address in its message is that request's. */
export function endpointOf(error: ErrorInfo, hasFailed: boolean): Endpoint {
  const text =
    error.name === 'NonError' && isObject(error.value) && /^[[{]/.test(error.message) ? '' : firstLine(error);
  const [, method, named] = METHOD_AND_URL.exec(text) ?? [];
  const mayBeBare = hasFailed && (ABOUT_REQUEST.test(text) || /\b[45]\d\d\b/.test(text));
  const inMessage = (named ?? (mayBeBare ? bareUrlIn(text) : undefined))?.replace(/[:;,.]{1,3}$/, '');
  const [summary] = summariesOf(error);
  const [, byName, byQuery] = OPERATION.exec(valuesOf(error, 'query').find(isText) ?? '') ?? [];
  const url = urlProperty(error) ?? summary?.url ?? inMessage;
  // Errors of other things have an `operation` too, such as 'read'.
  const isGraphQl = url !== undefined || isObject(error.request) || /graphql|apollo|^Server|^Client/i.test(error.name);
  return {
    method: (valuesOf(error, 'method').find(isText) ?? summary?.method ?? method)?.toUpperCase(),
    url,
    operation: isGraphQl || hasFailed ? (valuesOf(error, 'operation').find(isText) ?? byName ?? byQuery) : undefined,
  };
}

// An HTTP client's error holds the request and the response, and so whatever users typed and were shown. No rule of
// redaction can know what is private in those, so only what names the request is kept.

import { host } from '../host/globals.js';
import { ORIGINAL } from './contents.js';
import { operationOf } from './graphql.js';
import type { Redactor } from './redact.js';
import { splitStack } from './stack.js';
import { isPlain, type Read, tagOf } from './summary.js';
import { cleanUrl } from './url.js';

/** Gives the first value of a type that is found at any of some dotted paths. */
type Find = <Type extends keyof Types>(type: Type, paths: string) => Types[Type] | undefined;

interface Types {
  string: string;
  number: number;
  object: object;
}

// Where clients keep each part. test/core/sanitize/http-error.test.ts has an error of each client.
const RESPONSE_STATUS = 'response.status response.statusCode meta.response.status $metadata.httpStatusCode';
const REQUEST_METHOD = 'config.method request.method options.method response.req.method';
const REQUEST_URL = 'config.url request.url options.url.href request url response.url response.req.url';
const CODE =
  'code errors.0.extensions.code graphQLErrors.0.extensions.code response.errors.0.extensions.code data.code';

const KEPT = ['name', 'message', 'stack', 'method', 'url', 'status', 'code', 'cause'];
const MAX_MESSAGE = 1000;

/** A snapshot from the journal has the requests and responses in it only as text. */
const originalOf = <Value>(value: Value): Value => (Object(value) as { [ORIGINAL]?: Value })[ORIGINAL] ?? value;

/** A snapshot's own texts and numbers come first, since the app may have changed the original after the call. */
function readPart(value: object, key: string, read: Read): unknown {
  const part = read(value, key);
  const isPlainPart = typeof part === 'string' || typeof part === 'number';
  return isPlainPart || originalOf(value) === value ? part : read(originalOf(value), key);
}

function finderFor(error: object, read: Read): Find {
  const step = (value: unknown, key: string): unknown => {
    try {
      return typeof value === 'object' && value ? readPart(value, key, read) : undefined;
    } catch {
      return undefined;
    }
  };
  return (type, paths) =>
    paths
      .split(' ')
      .map((path) => path.split('.').reduce(step, error))
      .find((value) => typeof value === type && value !== null && value !== '') as never;
}

/**
 * Apollo's and tRPC's have nothing that shows their data to be an answer, ofetch's has it behind getters, and
 * superagent's network error has only a method and a URL, as an app's own error may.
 */
function isKnownByName(error: object, name: string): boolean {
  if (/^(CombinedGraphQLErrors|TRPCClientError)$/.test(name)) return true;
  return name === 'FetchError' ? 'request' in originalOf(error) : 'crossDomain' in error;
}

function hasRequestOrResponse(find: Find): boolean {
  const hasRequest = find('string', REQUEST_METHOD) && find('string', REQUEST_URL);
  return !!(hasRequest || find('number', RESPONSE_STATUS) || find('object', 'graphQLErrors request.variables'));
}

/** Angular, jQuery, React Router, RTK Query and others reject with the response itself. */
function isResponse(find: Find): boolean {
  const status = find('number', 'status');
  if (status === undefined || (status > 0 && status < 400)) return false;
  const hasData = !find('string', 'stack') && (find('object', 'data') ?? find('string', 'data'));
  return !!(hasData || find('object', 'headers')) || find('number', 'readyState') !== undefined;
}

/** True for such a response among other values. It is no Error, and must not be mistaken for the app's own fields. */
export function isFailedResponse(value: unknown, read: Read = Reflect.get): boolean {
  try {
    const object = value as object;
    if (typeof value !== 'object' || !value || !('statusText' in object) || tagOf(object) !== 'Object') return false;
    // Those of jQuery and axios are plain objects, as an app's own fields are.
    return (!isPlain(object) || 'readyState' in object || 'config' in object) && isResponse(finderFor(object, read));
  } catch {
    return false;
  }
}

function absoluteUrl(url: string, base: string | undefined): string {
  // axios joins the two as text.
  if (base && !url.includes('://')) url = `${base.replace(/\/$/, '')}/${url.replace(/^\//, '')}`;
  try {
    return new host.URL!(url, host.location?.href).href;
  } catch {
    return url;
  }
}

/** Clients put the whole URL in the message, and some put in the body. */
function cleanMessage(message: string, url: string | undefined, find: Find, redactor: Redactor): string {
  const isBody = message === find('string', 'text response.text') || find('string', 'name') === 'WretchError';
  if (isBody) return '';
  const [words = ''] = message.slice(0, MAX_MESSAGE).split(/[\s:-]{0,3}\[?\{\s*"/);
  // A query that was put together by hand can have spaces.
  const pieces = url?.includes('?') ? words.split(url.slice(url.indexOf('?'))) : [words];
  return pieces
    .join('')
    .replace(/(^|[\s"'(])((?:https?:)?\/[^\s"']*[^\s"':,.)])/g, (_, before: string, found: string) => {
      return before + cleanUrl(found, redactor);
    });
}

/** Given what stands for a failure: what to copy in its place if it is an HTTP client's, or else undefined. */
export function summariseHttpError(
  error: object,
  redactor: Redactor,
  read: Read = Reflect.get,
): Record<string, unknown> | undefined {
  if (redactor.keepsHttpErrors) return undefined;
  const find = finderFor(error, read);
  const name = find('string', 'name') ?? 'HttpError';
  if (!isKnownByName(error, name) && !hasRequestOrResponse(find) && !isResponse(find)) return undefined;

  const url = find('string', REQUEST_URL);
  const status = find('number', `${RESPONSE_STATUS} status statusCode`);
  const original = find('string', 'message') ?? '';
  const message = cleanMessage(original, url, find, redactor) || `Request failed with status ${status ?? 0}`;
  const [heading, frames] = splitStack(find('string', 'stack') ?? '', original);
  const parts = {
    stack: (heading && `${name}: ${message}`) + frames || undefined,
    method: find('string', `${REQUEST_METHOD} method`)?.toUpperCase(),
    url: url && cleanUrl(absoluteUrl(url, find('string', 'config.baseURL')), redactor),
    operation: operationOf(find('string', 'config.data options.body') ?? find('object', 'request')),
    status,
    code: find('string', CODE) ?? find('number', 'code'),
    // A cause that is no Error is more of the answer.
    cause: find('string', 'cause.stack') && find('object', 'cause'),
    omitted:
      Object.keys(originalOf(error))
        .filter((key) => key in error && !KEPT.includes(key))
        .join(' ') || undefined,
  };
  return { name, message, ...Object.fromEntries(Object.entries(parts).filter(([, value]) => value !== undefined)) };
}

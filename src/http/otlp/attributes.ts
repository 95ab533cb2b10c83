// A record's parts under the names of OpenTelemetry's semantic conventions.

import type { ErrorInfo, Json, LogRecord } from '../../core/index.js';
import { isEmpty, isObject } from '../../core/internal.js';
import type { Attributes } from './values.js';

const VERSION = '0.3.0';

/** As Java and Node print an error, which is what backends parse. */
function stackTrace(value: Json): string {
  if (!isObject(value) || typeof value.message !== 'string')
    return typeof value === 'string' ? value : JSON.stringify(value);
  const { name, message, stack, cause, errors } = value as ErrorInfo;
  const title = message ? `${name}: ${message}` : name;
  const frames = typeof stack === 'string' ? stack.trimEnd() : '';
  return [
    // V8 begins a stack with the name and message. Other engines give only the frames.
    frames.startsWith(title) ? frames : `${title}\n${frames}`.trimEnd(),
    ...(Array.isArray(errors) ? (errors as Json[]) : []).map((child) => `Suppressed: ${stackTrace(child)}`),
    ...(cause === undefined ? [] : [`Caused by: ${stackTrace(cause)}`]),
  ].join('\n');
}

export function exceptionAttributes(error: ErrorInfo): Attributes {
  const { name, message, stack, ...details } = error;
  return {
    'exception.type': name,
    'exception.message': message,
    'exception.stacktrace':
      (stack ?? details.cause ?? details.errors) === undefined ? undefined : stackTrace(error as Json),
    'hindlog.error': isEmpty(details) ? undefined : details,
  };
}

/** What a log record and a span both have. */
export function commonAttributes(record: LogRecord): Attributes {
  const { url, userAgent, ...page } = record.page ?? {};
  return {
    'session.id': record.session,
    'url.full': url,
    'user_agent.original': userAgent,
    'hindlog.page': isEmpty(page) ? undefined : page,
    'hindlog.source': record.source,
    'hindlog.seq': record.seq,
    'hindlog.cancelled': record.cancelled,
  };
}

/** From the record and not from the sender, which may be a later release, or a relay. */
export function resourceAttributes({ fields: { release }, source, session }: LogRecord): Attributes {
  return {
    'service.version': typeof release === 'string' || typeof release === 'number' ? `${release}` : undefined,
    'telemetry.sdk.name': 'hindlog',
    'telemetry.sdk.language': !session && source.startsWith('process-') ? 'nodejs' : 'webjs',
    'telemetry.sdk.version': VERSION,
  };
}

import type { JsonObject } from '../core/index.js';
import { check, checkDuration, checkFlag, isObject } from '../core/internal.js';
import type { Credentials, HeaderMap, Target } from './request.js';
import { FORMATS, type ImportedFormat, type ShipFormat } from './protocol.js';

/** Timers overflow beyond this. */
const MAX_DELAY = 2 ** 31 - 1;

/** What `ship()` and a relay need to know of a receiver. */
export interface TargetOptions {
  /** Where to POST. For 'elasticsearch' it ends in `/<index>/_bulk`. Redirects are not followed. */
  url: string | URL;
  /** How records are written. Default: 'ndjson'. */
  format?: ShipFormat | ImportedFormat;
  /** Added to each request. A function is called for each, and may be async. Default: none. */
  headers?: HeaderMap | (() => HeaderMap | Promise<HeaderMap>);
  /** Compress requests, where the runtime can. Default: false. */
  gzip?: boolean;
  /**
   * For one request with its `headers`, in milliseconds. A long task or a suspended page uses up at most a quarter of
   * it. Default: 15,000.
   */
  timeout?: number;
  /** OTLP's `service.name`. Default: 'unknown_service'. */
  service?: string;
  /**
   * More of OTLP's resource attributes, such as `deployment.environment.name`. They can replace `service.version` and
   * `telemetry.sdk.*`, but `service` outranks them. Default: none.
   */
  resource?: JsonObject;
}

/** What only a sender in a browser has. */
export interface CookieOptions {
  /**
   * Whether cookies go with each request, as for `fetch`. Another origin gets them only with 'include', and must answer
   * with `Access-Control-Allow-Credentials`. The collector does so only for an origin that it lists, even on loopback.
   * Default: 'same-origin'.
   */
  credentials?: Credentials;
}

export interface TargetSettings extends Target {
  readonly format: ShipFormat;
  readonly service: string | undefined;
  readonly resource: JsonObject | undefined;
}

export const TARGET_KEYS = ['url', 'format', 'headers', 'gzip', 'timeout', 'service', 'resource'];

const CREDENTIALS = ['omit', 'same-origin', 'include'];

export function checkDelay(value: unknown, option: string): number {
  return Math.min(checkDuration(value, option), MAX_DELAY);
}

function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

export function checkUrl(url: string | URL, option: string): string {
  const parsed = url && attempt(() => new URL(url, globalThis.location?.href));
  const ok = parsed && /^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password;
  // An address with a password in it is not repeated.
  check(ok, option, parsed && parsed.password ? parsed : url, 'an http or https address with no password in it');
  return parsed.href;
}

export function parseTarget(options: TargetOptions & CookieOptions, path: string): TargetSettings {
  const { format = 'ndjson', headers = {}, gzip = false, timeout = 15_000, service, resource, credentials } = options;
  const name = (isObject(format) && format.create ? format.name : format) as ShipFormat;
  check(FORMATS.includes(name), `${path}.format`, format, FORMATS.join(', '));
  const valid = typeof headers === 'function' || (isObject(headers) && attempt(() => new Headers(headers)));
  check(valid, `${path}.headers`, headers, 'an object of valid headers, or a function that gives one');
  check(
    credentials === undefined || CREDENTIALS.includes(credentials),
    `${path}.credentials`,
    credentials,
    CREDENTIALS.join(', '),
  );
  const isOtlp = name.startsWith('otlp');
  const isName = isOtlp && typeof service === 'string';
  check(service === undefined || isName, `${path}.service`, service, 'a name, and only with an OTLP format');
  const copy = isOtlp && isObject(resource) && attempt(() => JSON.parse(JSON.stringify(resource)) as JsonObject);
  check(resource === undefined || copy, `${path}.resource`, resource, 'an object, and only with an OTLP format');
  return {
    url: checkUrl(options.url, `${path}.url`),
    format: name,
    service,
    resource: copy || undefined,
    headers: typeof headers === 'function' ? headers : () => headers,
    credentials,
    gzip: checkFlag(gzip, `${path}.gzip`),
    timeout: checkDelay(timeout, `${path}.timeout`),
  };
}

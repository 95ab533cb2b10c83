// Decides from its headers whether a request may send logs.

import { createHash, timingSafeEqual } from 'node:crypto';
import { isBrowserReport } from './browser-reports.js';
import type { Answer, Incoming } from './exchange.js';
import type { CollectorSettings } from './options.js';
import { Refusal } from './refusal.js';

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export interface Gate {
  /** The headers that let the sender's page read any answer. Throws a Refusal for an origin that may not send. */
  corsHeaders(request: Incoming): Answer['headers'];
  /** Throws a Refusal for a request that lacks the token. */
  checkToken(request: Incoming): void;
}

export function answerPreflight(request: Incoming): Answer {
  const headers = {
    'access-control-allow-methods': 'POST',
    'access-control-allow-headers': request.header('access-control-request-headers') ?? '',
    'access-control-max-age': '7200',
  };
  return { status: 204, headers };
}

function tokenOf(request: Incoming): string {
  const [, inHeader] = /^bearer +(.*)$/i.exec(request.header('authorization') ?? '') ?? [];
  if (inHeader !== undefined || !isBrowserReport(request)) return inHeader ?? '';
  // A browser adds no header to its own reports. A plus is kept, since a token has no spaces.
  return new URLSearchParams(request.url.replace(/^[^?]*/, '').replaceAll('+', '%2B')).get('token') ?? '';
}

export function createGate({ origins, token, levels }: CollectorSettings): Gate {
  const expected = token && digest(token);

  return {
    corsHeaders(request): Answer['headers'] {
      const origin = request.header('origin');
      if (origin === undefined) return {};
      if (!(origins ? origins.includes(origin) : LOOPBACK.test(origin)))
        throw new Refusal(403, "This origin may not send logs. Add it to the collector's origins.");
      return {
        'access-control-allow-origin': origin,
        // Not for the default, which is any page on loopback.
        ...(origins && { 'access-control-allow-credentials': 'true' }),
        'access-control-expose-headers': levels ? 'retry-after, date' : 'retry-after',
      };
    },
    checkToken(request) {
      if (!expected || timingSafeEqual(expected, digest(tokenOf(request)))) return;
      // In words, since the hint is logged, and redaction would take an example for a secret.
      const way = isBrowserReport(request)
        ? 'the query parameter "token" of the address in Reporting-Endpoints'
        : 'a Bearer token in the Authorization header';
      throw new Refusal(401, `Send the token as ${way}.`, { 'www-authenticate': 'Bearer' });
    },
  };
}

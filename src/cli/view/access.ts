// Who may use the server of `hindlog view`.

import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { UsageError } from '../command.js';

const PASSWORD = 'HINDLOG_VIEW_PASSWORD';
/** Wrong guesses are not limited, since behind a proxy that would let anyone lock the team out. */
const MIN_LENGTH = 12;

export const ACCESS_HELP = `      --host HOST             where to listen (default: 127.0.0.1); beyond loopback it needs a password,
                              from ${PASSWORD} in the environment`;

const LOOPBACK = /^(127(\.\d{1,3}){3}|localhost|\[::1\])(:\d+)?$/i;

/** An answer in full. */
export interface Reply {
  readonly status: number;
  readonly body: string;
  /** Default: plain text. */
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Access {
  readonly host: string;
  urlAt(port: number): string;
  /** Undefined for a request that may go on. */
  refuse(request: IncomingMessage): Reply | undefined;
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text.normalize()).digest();

/** By HTTP's Basic scheme, for which the browser has a dialog. Any user name will do. */
function refuseWithout(password: string): Access['refuse'] {
  const wanted = digestOf(password);
  return ({ headers }) => {
    const [, encoded = ''] = /^Basic +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
    const given = Buffer.from(encoded, 'base64').toString();
    if (timingSafeEqual(digestOf(given.slice(given.indexOf(':') + 1)), wanted)) return undefined;
    const challenge = { 'www-authenticate': 'Basic realm="hindlog view", charset="UTF-8"' };
    return { status: 401, body: 'Give the password, with any user name.\n', headers: challenge };
  };
}

/** A site whose name was pointed at 127.0.0.1 would still send that name. Any port will do, for tunnels. */
const refuseOtherNames: Access['refuse'] = ({ headers }) =>
  LOOPBACK.test(headers.host ?? '')
    ? undefined
    : { status: 403, body: `Use the address 127.0.0.1. Other names need a password in ${PASSWORD}.\n` };

export function accessOf(host = '127.0.0.1', password = process.env[PASSWORD]): Access {
  // Node would take an empty host for every interface.
  if (!host) throw new UsageError('--host cannot be empty. Use a name or an IP address.');
  const name = host.includes(':') ? `[${host}]` : host;
  if (password === undefined && !LOOPBACK.test(name))
    throw new UsageError(`--host ${host} would show the logs to other machines. Set ${PASSWORD} first.`);
  if (password !== undefined && password.length < MIN_LENGTH)
    throw new UsageError(`${PASSWORD} is too short. Use at least ${MIN_LENGTH} characters.`);
  return {
    host,
    urlAt: (port) => `http://${name}:${port}/`,
    refuse: password === undefined ? refuseOtherNames : refuseWithout(password),
  };
}

/** A browser gives the password with any site's request, but no page can choose these headers. */
export function isFromOwnPage({ headers }: IncomingMessage): boolean {
  const { origin = '', host, 'x-forwarded-host': forwarded, 'sec-fetch-site': site = 'same-origin' } = headers;
  return site === 'same-origin' && URL.canParse(origin) && [host, forwarded].includes(new URL(origin).host);
}

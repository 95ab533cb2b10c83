// One question to a store. Whatever goes wrong becomes a StoreError, whose message has no credentials.

/** The store is down, refuses, or has answered only in part. */
export class StoreError extends Error {
  override name = 'StoreError';
}

export interface Connection {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
}

export type Ask = <Answer>(url: URL, body: string | FormData) => Promise<Answer>;

const TIMEOUT_MINUTES = 5;
const MAX_QUOTED = 300;

/** A header's value, its last word, and what that word spells if it is HTTP's basic login. */
function secretsOf({ headers, url }: Connection): string[] {
  const secrets = [...Object.values(headers), ...url.searchParams.getAll('password')].flatMap((value) => {
    const word = value.split(' ').at(-1)!;
    const login = /^basic /i.test(value) ? Buffer.from(word, 'base64').toString() : '';
    return [value, word, login, login.slice(login.indexOf(':') + 1)];
  });
  return secrets.filter((secret) => secret.length > 2).sort((a, b) => b.length - a.length);
}

/** Returns a function that posts a question and gives the answer's JSON. `name` is what messages call the store. */
export function connect(name: string, connection: Connection): Ask {
  const secrets = secretsOf(connection);
  function failure(what: string, words: string): StoreError {
    const safe = secrets.reduce((text, secret) => text.replaceAll(secret, '[redacted]'), words);
    return new StoreError(
      `${name} ${what}: ${safe.replace(/\s+/g, ' ').trim().slice(0, MAX_QUOTED) || 'no reason was given'}`,
    );
  }
  const reasonOf = (error: unknown): string => {
    const { name, message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    return name === 'TimeoutError'
      ? `${TIMEOUT_MINUTES} minutes have passed`
      : ((cause?.message || cause?.code) ?? message);
  };

  return async <Answer>(url: URL, body: string | FormData) => {
    const headers = { ...(typeof body === 'string' && { 'content-type': 'application/json' }), ...connection.headers };
    const signal = AbortSignal.timeout(TIMEOUT_MINUTES * 60_000);
    // A redirect would carry the credentials to another host.
    const response = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' }).catch((error) => {
      throw failure('cannot be reached', reasonOf(error));
    });
    const text = await response.text().catch((error) => {
      throw failure('broke off its answer', reasonOf(error));
    });
    const { status } = response;
    if (status === 401 || status === 403)
      throw failure(`answered ${status}. Check the login in HINDLOG_STORE_HEADERS`, text);
    if (!response.ok) throw failure(`answered ${status}`, text);
    try {
      return JSON.parse(text) as Answer;
    } catch {
      // An error that comes after the status has been sent stands at the end.
      throw failure('gave an answer that is not whole JSON. It ends in', text.slice(-MAX_QUOTED));
    }
  };
}

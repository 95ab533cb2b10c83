import { expect, test } from 'vitest';
import { errorOf, failure, problemsOf, uncaught } from './support.ts';

export const SITE = 'https://www.shop.test';
export const MAIN = `${SITE}/assets/main-K3VD7QXN.js`;

export const AGENTS = {
  chrome: 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36',
  firefox: 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
  safari: 'Mozilla/5.0 (iPhone) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/19.0 Mobile/15E148 Safari/604.1',
};
export const pageOf = (userAgent = AGENTS.chrome) => ({ url: `${SITE}/cart`, userAgent });

/** Each makes an uncaught error in that browser. A frame is `name@place`, and a bare column is one in MAIN. */
export const [chrome, firefox, safari] = Object.entries(AGENTS).map(([engine, agent]) => (text, frames = [], more) => {
  const places = frames.map((frame) => frame.replace(/@(\d+)$/, `@${MAIN}:1:$1`));
  const inV8 = places.map((frame) => frame.replace(/^@/, '').replace(/^([^@/]+)@(.*)/, '$1 ($2)'));
  const stack = engine === 'chrome' ? [text, ...inV8].join('\n    at ') : places.join('\n');
  return uncaught({ ...errorOf(text), ...(frames.length && { stack }), ...more }, { page: pageOf(agent) });
});

/** An error from one place in a minified script. */
export const thrown = (text, more) => chrome(text, ['e@900'], more);
export const logged = (message, more) => failure({ message, page: pageOf(), ...more });
export const inRelease = (release, record) => ({ ...record, fields: { ...record.fields, release } });

/** Puts records into one session, a millisecond apart unless one has a `delay`. */
export function visit(...records) {
  const { session, source, time: start } = failure();
  let time = start;
  return records.map(({ delay = 1, ...record }, seq) => ({ ...record, session, source, seq, time: (time += delay) }));
}

export function breadcrumb(request, ending, more) {
  const [method, path] = request.split(' ');
  const outcome = typeof ending === 'number' ? { status: ending } : { status: 0, failure: ending };
  const fields = { method, url: SITE + path, ...outcome, ...more };
  return failure({ level: 'debug', logger: 'hindlog.breadcrumb.request', released: true, fields });
}

/**
 * A table of cases. Each is the problems that must come out, and each problem a list of its failures: an error's text,
 * a record, or the records of a visit.
 */
export function groups(cases) {
  test.each(Object.entries(cases))('%s', (_, problems) => {
    const failures = problems.map((list) =>
      list.map((each) => [typeof each === 'string' ? thrown(each) : each].flat()),
    );
    const nameOf = new Map(
      failures.flatMap((list, at) => list.flatMap((records, n) => records.map((record) => [record, `${at}.${n}`]))),
    );
    const expected = failures.map((list, at) => list.map((_, n) => `${at}.${n}`).sort());
    const log = failures.flat(2);
    const [forwards, backwards] = [log, log.toReversed()].map((records) =>
      problemsOf(records, { occurrences: Infinity }),
    );
    const found = forwards.map(({ occurrences }) => occurrences.map(({ record }) => nameOf.get(record)).sort());
    expect(found.sort()).toEqual(expected.sort());
    expect(backwards.map(({ id }) => id)).toEqual(forwards.map(({ id }) => id));
  });
}

import { createProblemFinder } from 'hindlog/tree';
import { T0 } from '../tree/support.ts';

export function problemsOf(records, options) {
  const finder = createProblemFinder(options);
  for (const record of records) finder.add(record);
  return finder.list();
}

export const countsOf = (records, options) => problemsOf(records, options).map(({ count }) => count);

let made = 0;

/** An error record, in a session of its own unless it is given one. */
export function failure(more = {}) {
  const seq = ++made;
  const { session = `s${seq}` } = more;
  const base = { time: T0 + seq, level: 'error', logger: 'app', message: 'failed', fields: {} };
  return { ...base, source: `page-${session}`, seq, session, ...more };
}

/** `frames` are as V8 writes them, without `at`. */
export function errorOf(text, ...frames) {
  const [, name, message] = /^(\w+): (.*)$/s.exec(text);
  return { name, message, ...(frames.length && { stack: [text, ...frames].join('\n    at ') }) };
}

export const uncaught = (error, more) =>
  failure({ logger: 'hindlog.uncaught', message: 'Uncaught', template: 'Uncaught {error}', error, ...more });

export const crashOf = (session, fields, more) =>
  failure({ level: 'fatal', logger: 'hindlog.crash', message: 'died', fields: { session, ...fields }, ...more });

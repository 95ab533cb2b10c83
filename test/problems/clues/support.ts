import { T0 } from '../../tree/support.ts';

/** Mulberry32. */
export function randomFrom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export const step = (template, fields = {}) => ({
  level: 'debug',
  released: true,
  message: template,
  template,
  fields,
});
export const fail = (name, more) => ({ level: 'error', message: name, template: name, ...more });

/** The records of the nth page load. */
export function visit(n, ...parts) {
  const base = {
    time: T0 + 1000 * n,
    level: 'info',
    logger: 'app',
    fields: {},
    source: `page-s${n}`,
    session: `s${n}`,
  };
  return parts
    .flat()
    .filter(Boolean)
    .map((part, seq) => ({ ...base, seq, ...part }));
}

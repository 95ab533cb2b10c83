// A made-up shop's log of any length: page loads of 50 records, of which 1 in 100 is an error.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';

export const START = 1_790_000_000_000;
const MONTH = 30 * 86_400_000;
const PER_VISIT = 50;
const FAULTS = ['total', 'coupon', 'avatar', 'profile', 'share', 'search', 'upload'];
const AGENTS = ['Firefox/140.0', 'Chrome/141.0 Safari/537.36', 'Version/18.0 Safari/605.1.15'];

const hex = (number, length) =>
  (Math.imul(number, 0x9e3779b1) >>> 0)
    .toString(16)
    .padStart(8, '0')
    .repeat(length / 8);

/** Every second visit fails. Those with the Hebrew calendar fail in `calendar`, which only a clue explains. */
export function visit(number, visits) {
  const session = hex(number + 1, 16);
  const fields = { release: `2.${Math.floor((3 * number) / visits)}.0`, user: `u${number % 1801}` };
  const system = number % 40 ? 'iso' : 'hebrew';
  const steps: object[] = [{ message: 'ready', fields: { ...fields, system } }];
  for (let at = 0; steps.length < PER_VISIT - 1; at++) {
    const ids = { task: hex(number * 16 + at, 32), action: hex(number * 16 + at, 16) };
    const order = `o${number}-${at}`;
    steps.push(
      { level: 'debug', message: `click on button#tab${at % 3}`, template: 'click on {target}', released: true },
      { message: 'open order', ...ids, status: 'started', fields: { ...fields, order } },
      { message: `found ${order}`, template: 'found {order}', ...ids, fields: { ...fields, order } },
      { message: 'open order', ...ids, status: 'succeeded', duration: 12.5 },
    );
  }
  const message = `Order ${number} not found`;
  const frames = [system === 'iso' ? FAULTS[number % 7] : 'calendar', 'render', 'update', 'onclick'].map(
    (name, at) => `\n    at ${name} (http://127.0.0.1/assets/main-${fields.release}.js:15:${28_000 + at * 97})`,
  );
  const error = { name: 'Error', message, stack: `Error: ${message}${frames.join('')}` };
  const page = { url: 'http://127.0.0.1/cart', userAgent: `Mozilla/5.0 (X11; Linux x86_64) ${AGENTS[number % 3]}` };
  const failure = { level: 'error', logger: 'hindlog.uncaught', message: `Uncaught Error: ${message}`, error, page };
  steps.push(number % 2 ? { message: 'left' } : failure);
  const began = START + Math.floor((number * MONTH) / visits);
  const base = { level: 'info', logger: 'shop', fields, source: `page-${session}`, session };
  return steps.map((step, seq) => ({ time: began + seq * 40, ...base, seq, ...step }));
}

export const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

export const monthOf = (count) =>
  Array.from({ length: count / PER_VISIT }, (_, at) => visit(at, count / PER_VISIT)).flat();

/** The time at which this part of the month has passed. */
export const timeAt = (part) => new Date(START + part * MONTH).toISOString();

/** Writes a month in files as the collector rotates them, and returns their paths. Each cut is in the middle of a visit. */
export function writeMonth(folder, count, files) {
  const visits = count / PER_VISIT;
  const nameOf = (at) => (at < files - 1 ? `app.${timeAt((at + 1) / files).replace(/[:.]/g, '-')}.jsonl` : 'app.jsonl');
  const paths = Array.from({ length: files }, (_, at) => join(folder, nameOf(at)));
  const handles = paths.map((path) => openSync(path, 'w'));
  for (let number = 0; number < visits; number++) {
    const records = visit(number, visits);
    const fileOf = (at) => handles[Math.min(files - 1, Math.floor((at * files) / visits))];
    writeSync(fileOf(Math.max(0, number - 1)), jsonLines(records.slice(0, 10)));
    writeSync(fileOf(number), jsonLines(records.slice(10)));
  }
  handles.forEach(closeSync);
  return paths;
}

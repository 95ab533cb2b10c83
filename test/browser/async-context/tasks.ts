// Concurrent tasks that log only through module-level loggers. Each record's fields say where it should end up.

import { bind, configure, getLogger, type LogRecord } from 'hindlog';

const log = getLogger('app');
const store = getLogger('app.store');

function pause(seed: number): Promise<unknown> {
  if (seed % 3 === 0) return Promise.resolve();
  return new Promise((resolve) => setTimeout(resolve, (seed * 7919) % 13));
}

async function* rows(owner: string, seed: number) {
  try {
    for (let row = 0; ; row++) {
      await pause(seed + row);
      store.info('row', { owner });
      yield row;
    }
  } finally {
    store.info('closed', { owner });
  }
}

async function step(owner: string, seed: number) {
  try {
    await pause(seed).then(() => Promise.reject(new Error('expected')));
  } catch {
    store.info('caught', { owner });
  } finally {
    await pause(seed + 1);
    store.info('finally', { owner });
  }
}

async function task(owner: string, seed: number) {
  log.info('before any await', { owner });
  await pause(seed);
  log.info('after an await', { owner });
  for await (const row of rows(owner, seed)) {
    log.info('in the loop', { owner });
    if (row === 1) break;
  }
  const children = [`${owner}.0`, `${owner}.1`];
  await Promise.all(children.map((owner, index) => log.action('step', { owner }, () => step(owner, seed + index))));
  await pause(seed + 2).then(() => log.info('in a callback', { owner: null }));
  await new Promise((resolve) => setTimeout(bind(() => resolve(log.info('in a bound timer', { owner })))));
}

export async function runTasks(count: number) {
  const records: LogRecord[] = [];
  configure({ sinks: [{ write: (record) => void records.push(record) }] });
  const owners = Array.from({ length: count }, (_, index) => String(index));
  await Promise.all(owners.map((owner, seed) => log.action('task', { owner }, () => task(owner, seed))));
  log.info('after all tasks', { owner: null });
  return records;
}

import { getLogger, setFields, stats, TrackingLogger } from 'hindlog';
import { captureLogs } from 'hindlog/testing';
import { expect, onTestFinished, test } from 'vitest';
import { capture, collector, freshPackage } from '../support/capture.ts';

const log = getLogger('shop');

function messageOf(work) {
  try {
    work();
  } catch (error) {
    return error.message.replace(/ in [\d.]+ ms/g, '');
  }
}

function pay() {
  try {
    log.action('pay', { amount: 5 }, () => {
      log.action('reserve', {}, (action) => action.result({ id: 1 }));
      log.action('charge', {}, () => JSON.parse('{'));
    });
  } catch {
    // The test is about the records.
  }
}

test('captures for one test, then puts back the configuration and what was held', () => {
  const app = capture({ tracking: true, fields: { release: 1 } });
  const tracker = new TrackingLogger();
  log.debug('held before');
  tracker.debug('held by a logger');
  const logs = captureLogs({ level: 'info', tracking: true });
  setFields({ user: 1 });
  log.setLevel('warn');
  tracker.debug('held in the test');
  tracker.error('failed');
  tracker.debug('left over');
  logs.allowErrors();
  logs.stop();
  logs.stop();
  expect(logs.records.map((record) => record.message)).toEqual(['held in the test', 'failed']);
  log.info('shown');
  tracker.error('after');
  expect(app.messages()).toEqual(['shown', 'held before', 'held by a logger', 'after']);
  expect([app.records[0].fields, stats().held]).toEqual([{ release: 1 }, 0]);
});

test('matches records by text, pattern, part, test or matcher', () => {
  const logs = captureLogs({ level: undefined });
  onTestFinished(logs.stop);
  log.trace('added {sku}', { sku: 'A1', qty: 2, tags: ['a'] });
  for (const match of [
    'added A1',
    /^added/g,
    /^added/g,
    { level: 'trace', fields: { qty: (qty) => qty > 1, tags: [/a/] } },
    { time: expect.any(Number), fields: expect.objectContaining({ qty: 2 }) },
    expect.objectContaining({ level: 'trace' }),
    (record) => record.fields.qty === 2,
  ]) {
    expect(logs.expectRecord(match)).toBe(logs.records[0]);
  }
  logs.expectNoRecord({ fields: { tags: [] } });
  expect(messageOf(() => logs.expectRecord({ time: expect.any(String) }))).toMatch(/time is \d+, not Any<String>/);
  expect(messageOf(() => logs.expectNoRecord(/added/))).toMatch(
    /^No record should match \/added\/, but these do:\n {2}TRACE shop: added A1/,
  );
  log.info('other');
  expect(messageOf(() => logs.expectRecord({ message: /added/, fields: { qty: 3 } })).split('\n')).toEqual([
    'No record matches { message: /added/, fields: { qty: 3 } }.',
    'In the nearest one:',
    '  fields.qty is 2, not 3',
    'Logged:',
    '  TRACE shop: added A1 {"sku":"A1","qty":2,"tags":["a"]}',
    '  INFO  shop: other',
  ]);
});

test.each([
  ['expectNoRecord', undefined, 'expectNoRecord cannot be undefined'],
  ['expectNoRecord', { mesage: 'a' }, 'an option of expectNoRecord cannot be "mesage"'],
  ['expectNoRecord', { level: 'warning' }, 'expectNoRecord.level cannot be "warning"'],
  ['expectNoRecord', { level: 40 }, 'expectNoRecord.level cannot be 40'],
  ['expectNoRecord', { fields: { at: new Date(0) } }, 'Use the JSON that this Date is logged as'],
  ['expectNoRecord', { fields: { list: [NaN] } }, 'expectNoRecord.fields.list.0 cannot be NaN'],
  ['expectRecord', { fields: new Map([['a', 1]]) }, 'expectRecord.fields cannot be'],
  ['expectRecord', { message: async () => false }, 'Use a function that is not async'],
  ['allowErrors', { loger: 'shop' }, 'an option of allowErrors cannot be "loger"'],
  ['expectAction', 'pay', 'expectAction cannot be "pay". Use an object'],
  ['expectAction', { children: [{ name: 'a' }] }, 'an option of expectAction.children[0] cannot be "name"'],
])('%s refuses %o, with which a test would prove nothing', (method, match, message) => {
  const logs = captureLogs();
  onTestFinished(logs.stop);
  log.warn('a');
  expect(() => logs[method](match)).toThrow(message);
});

test('matches action trees, and draws them when it cannot', () => {
  const logs = captureLogs();
  onTestFinished(logs.stop);
  pay();
  const children = [{ type: 'reserve', result: { id: 1 } }, { error: { name: 'SyntaxError' } }];
  expect(logs.expectAction({ type: 'pay', status: 'failed', fields: { amount: 5 }, children }).children).toHaveLength(
    2,
  );
  expect(logs.expectAction({ type: 'reserve' }).status).toBe('succeeded');
  expect(
    messageOf(() => logs.expectAction({ type: 'pay', children: [{}, { status: 'succeeded' }] }))
      .replace(/SyntaxError.*/g, '…')
      .split('\n'),
  ).toEqual([
    'No action matches { type: "pay", children: [{}, { status: "succeeded" }] }.',
    'In the nearest one:',
    '  pay > charge: status is "failed", not "succeeded"',
    'Logged:',
    '  pay failed {"amount":5} …',
    '    reserve succeeded',
    '    charge failed …',
  ]);
  expect(messageOf(() => logs.expectAction({ type: 'pay', children: [] }))).toContain(
    'pay: its children are [reserve, charge], not 0',
  );
});

test('an error that nobody expected fails the test, after all is restored', () => {
  const app = capture();
  const logs = captureLogs();
  logs.allowErrors(/known/);
  log.error('known');
  log.error('asserted');
  log.fatal('surprise');
  pay();
  logs.expectRecord('asserted');
  logs.expectAction({ type: 'charge', status: 'failed' });
  logs.expectAction({ type: 'pay' });
  expect(messageOf(logs.stop).match(/^ {2}\S.*/gm)).toEqual(['  FATAL shop: surprise', '  ERROR shop: pay failed']);
  log.info('after');
  expect(app.messages()).toEqual(['after']);
});

test('leaves records that wait for the first configuration waiting', async () => {
  const { configure, getLogger } = await freshPackage();
  getLogger().info('early');
  const logs = (await import('hindlog/testing')).captureLogs();
  getLogger().info('in the test');
  logs.stop();
  const sink = collector();
  configure({ sinks: [sink] });
  expect([logs.records.length, sink.messages()]).toEqual([1, ['early']]);
});

test('a test that configures logging itself is told that it was not watched', () => {
  const logs = captureLogs();
  capture();
  expect(logs.stop).toThrow(/configured logging itself/);
});

import { readFileSync } from 'node:fs';
import definitions from '@opentelemetry/otlp-transformer/build/src/generated/root.js';
import fc from 'fast-check';
import { getLogger, memoryRing } from 'hindlog';
import { otlpFormat } from 'hindlog/http';
import { createCollector } from 'hindlog/node';
import { expect, test } from 'vitest';
import { capture, record, SEEDED, tick } from '../support/capture.ts';
import { serve, shipFor, startReceiver } from './receiver.ts';

const { collector, logs, trace } = definitions.opentelemetry.proto;
const ID_BYTES = { traceId: 16, spanId: 8, parentSpanId: 8 };

/** Takes JSON through the official messages and their binary form. A key or type that they lack would not survive. */
function decode(Request, text) {
  // OTLP departs from protobuf's JSON in writing ids as hex.
  const sent = JSON.parse(text, (key, value) => {
    if (!(key in ID_BYTES)) return value;
    expect(Buffer.from(value, 'hex').length).toBe(ID_BYTES[key]);
    return Buffer.from(value, 'hex').toString('base64');
  });
  const message = Request.decode(Request.encode(Request.fromObject(sent)).finish());
  const withoutEmptyLists = (value) =>
    JSON.parse(JSON.stringify(value), (_, each) => (Array.isArray(each) && !each.length ? undefined : each));
  expect(withoutEmptyLists(Request.toObject(message, { longs: String, bytes: String }))).toEqual(
    withoutEmptyLists(sent),
  );
  return message;
}
const decodeLogs = (text) => decode(collector.logs.v1.ExportLogsServiceRequest, text).resourceLogs[0];

function plain(any) {
  if (any.value === 'arrayValue') return any.arrayValue.values.map(plain);
  if (any.value === 'kvlistValue') return attributes(any.kvlistValue.values);
  return any.value === 'intValue' ? Number(`${any.intValue}`) : (any[any.value] ?? null);
}
const attributes = (list) => Object.fromEntries(list.map(({ key, value }) => [key, plain(value)]));
const hex = (bytes) => Buffer.from(bytes).toString('hex');

async function setUp(format, answer, options) {
  const receiver = await startReceiver(answer);
  const ring = memoryRing();
  const told = capture({ sinks: [ring] });
  return { receiver, ring, told, shipper: shipFor(ring, { url: receiver.url, format, service: 'shop', ...options }) };
}

const spansIn = ({ text }) =>
  decode(collector.trace.v1.ExportTraceServiceRequest, text).resourceSpans.flatMap(({ scopeSpans }) =>
    scopeSpans.flatMap(({ spans }) => spans),
  );
const ids = { task: '1'.repeat(32), action: '2'.repeat(16) };

function pay() {
  const log = getLogger('shop.pay');
  expect(() =>
    log.action('pay', { amount: 9.5 }, (action) => {
      action.warn('card {last}', { last: 42 });
      action.action('charge', {}, () => {});
      throw new RangeError('declined');
    }),
  ).toThrow();
}

test('logs decode with the official definitions, with their trace and span ids', async () => {
  const { receiver, told, shipper } = await setUp('otlp');
  pay();
  await shipper.flush();
  expect(receiver.requests[0].headers['content-type']).toBe('application/json');
  const { resource, scopeLogs } = decodeLogs(receiver.requests[0].text);
  expect([attributes(resource.attributes)['service.name'], scopeLogs[0].scope.name]).toEqual(['shop', 'shop.pay']);
  const { logRecords } = scopeLogs[0];
  expect(
    logRecords.map((each) => [
      `${each.timeUnixNano}`,
      logs.v1.SeverityNumber[each.severityNumber],
      plain(each.body),
      hex(each.traceId),
      hex(each.spanId),
      attributes(each.attributes)['log.record.uid'],
    ]),
  ).toEqual(
    told.records.map(({ time, level, message, task, action, source, seq }) => [
      `${time}000000`,
      `SEVERITY_NUMBER_${level.toUpperCase()}`,
      ...[message, task, action, `${source}:${seq}`],
    ]),
  );
  expect(attributes(logRecords[4].attributes)).toMatchObject({
    'exception.type': 'RangeError',
    'exception.message': 'declined',
    'exception.stacktrace': expect.stringContaining('otlp.test.ts'),
  });
});

test('any fields and every level come through unchanged', () => {
  const level = fc.constantFrom('trace', 'debug', 'info', 'warn', 'error', 'fatal');
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'grapheme' }), level, (any, level) => {
      const value = JSON.parse(JSON.stringify(any));
      const text = otlpFormat.create().encode([record(0, { level, fields: { value } })]);
      const [decoded] = decodeLogs(text).scopeLogs[0].logRecords;
      expect(attributes(decoded.attributes).value).toEqual(value);
      expect(logs.v1.SeverityNumber[decoded.severityNumber]).toBe(`SEVERITY_NUMBER_${level.toUpperCase()}`);
    }),
    { ...SEEDED, numRuns: 80 },
  );
});

test('a bad id, time or string does not spoil the request', () => {
  const odd = record(0, { task: 'xyz', action: '0'.repeat(16), time: -5, message: 'a\ud800😀' });
  const [decoded] = decodeLogs(otlpFormat.create().encode([odd])).scopeLogs[0].logRecords;
  expect([decoded.traceId, `${decoded.timeUnixNano}`, plain(decoded.body)]).toEqual([null, '0', 'a\ufffd😀']);
});

test('actions go as spans', async () => {
  const { receiver, told, shipper } = await setUp('otlp-spans');
  pay();
  await shipper.flush();
  const request = decode(collector.trace.v1.ExportTraceServiceRequest, receiver.requests[0].text);
  const [charge, outer, ...rest] = request.resourceSpans[0].scopeSpans[0].spans;
  const last = told.records.at(-1);
  expect([charge.name, outer.name, rest]).toEqual(['charge', 'pay', []]);
  expect([outer.traceId, outer.spanId, charge.parentSpanId].map(hex)).toEqual([last.task, last.action, last.action]);
  expect(Number(BigInt(`${outer.endTimeUnixNano}`) - BigInt(`${outer.startTimeUnixNano}`)) / 1e6).toBeCloseTo(
    last.duration,
    2,
  );
  const { STATUS_CODE_ERROR } = trace.v1.Status.StatusCode;
  expect([charge.status?.code ?? null, outer.status.code]).toEqual([null, STATUS_CODE_ERROR]);
  expect([attributes(outer.attributes).amount, outer.events[0].name]).toEqual([9.5, 'exception']);
});

test('the page is in the conventional attributes, and a cancelled action is no error', async () => {
  const page = { url: 'https://shop.example/cart', userAgent: 'Firefox', online: false };
  const error = { name: 'AbortError', message: 'left' };
  const { receiver, ring, shipper } = await setUp('otlp-spans');
  ring.write(record(0, { ...ids, status: 'failed', cancelled: true, error, page }));
  await shipper.flush();
  const request = decode(collector.trace.v1.ExportTraceServiceRequest, receiver.requests[0].text);
  const [span] = request.resourceSpans[0].scopeSpans[0].spans;
  expect([span.status?.code ?? null, span.events]).toEqual([null, []]);
  expect(attributes(span.attributes)).toMatchObject({
    'url.full': page.url,
    'user_agent.original': 'Firefox',
    'hindlog.page': { online: false },
    'hindlog.cancelled': true,
  });
});

test('the resource names the SDK, the release of each record, and what the app adds', async () => {
  const resource = { 'deployment.environment.name': 'prod', 'service.name': 'loses' };
  const { receiver, ring, shipper } = await setUp(otlpFormat, undefined, { resource });
  ring.write(record(0, { fields: { release: '2.1.0' }, source: 'page-1' }));
  ring.write(record(1, { fields: { release: '2.3.0' }, source: 'process-1' }));
  await shipper.flush();
  const { resourceLogs } = decode(collector.logs.v1.ExportLogsServiceRequest, receiver.requests[0].text);
  const common = {
    'service.name': 'shop',
    'deployment.environment.name': 'prod',
    'telemetry.sdk.name': 'hindlog',
    'telemetry.sdk.version': JSON.parse(readFileSync('package.json', 'utf8')).version,
  };
  expect(resourceLogs.map((each) => attributes(each.resource.attributes))).toEqual([
    { ...common, 'service.version': '2.1.0', 'telemetry.sdk.language': 'webjs' },
    { ...common, 'service.version': '2.3.0', 'telemetry.sdk.language': 'nodejs' },
  ]);
});

test('the stack trace has the causes, and a field with a conventional name is kept', () => {
  const cause = { name: 'AggregateError', message: '', errors: [{ name: 'TypeError', message: 'b' }], cause: 404 };
  const error = { name: 'Error', message: 'a', stack: 'pay@app.js:1:2\n', cause };
  const text = otlpFormat.create().encode([record(0, { error, fields: { 'url.full': '/mine' } })]);
  expect(attributes(decodeLogs(text).scopeLogs[0].logRecords[0].attributes)).toMatchObject({
    'exception.stacktrace':
      'Error: a\npay@app.js:1:2\nCaused by: AggregateError\nSuppressed: TypeError: b\nCaused by: 404',
    'url.full': '/mine',
  });
});

test('a span has its inputs, as the filters leave them, when another page passed its start', async () => {
  const filters = [(each) => ({ ...each, fields: { ...each.fields, card: undefined } })];
  const { receiver, ring, shipper } = await setUp('otlp-spans', undefined, { filters });
  ring.write(record(0, { ...ids, status: 'started', fields: { amount: 3, card: 'x' } }));
  await shipper.flush();
  await shipper.stop();
  ring.write(record(1, { ...ids, status: 'succeeded', duration: 1 }));
  await shipFor(ring, { url: receiver.url, format: 'otlp-spans', filters }).flush();
  const { amount, card } = attributes(spansIn(receiver.requests[0])[0].attributes);
  expect([amount, card]).toEqual([3, undefined]);
});

test('a span has no inputs from before a clear', async () => {
  const { receiver, ring, shipper } = await setUp('otlp-spans');
  ring.write(record(0, { ...ids, status: 'started', fields: { user: 'the last one' } }));
  await shipper.flush();
  await ring.clear();
  ring.write(record(1, { ...ids, status: 'succeeded', duration: 1 }));
  await shipper.flush();
  expect(receiver.requests.map(({ text }) => text.includes('the last one'))).toEqual([false]);
});

test.each([
  ['hindlog.crash', 'fatal', 2],
  ['hindlog.worker', 'error', 2],
  ['hindlog.crash', 'warn', null],
])('each action that a report on %s at %s lists becomes a span', async (logger, level, code) => {
  const { receiver, ring, shipper } = await setUp('otlp-spans');
  const parent = '3'.repeat(16);
  const actions = [{ ...ids, type: 'export', logger: 'app', time: 1000, fields: { rows: 9 } }, null, { task: 7 }];
  ring.write(record(0, { ...ids, parent, status: 'started', time: 1000, released: true }));
  ring.write(record(1, { logger, level, message: 'died', fields: { actions, lastSeen: 4000, session: 'dead' } }));
  await shipper.flush();
  const [span, ...rest] = spansIn(receiver.requests[0]);
  expect([span.name, hex(span.spanId), hex(span.parentSpanId), span.status?.code ?? null, rest]).toEqual([
    ...['export', ids.action, parent, code, []],
  ]);
  expect([`${span.startTimeUnixNano}`, `${span.endTimeUnixNano}`]).toEqual(['1000000000', '4000000000']);
  expect(attributes(span.attributes)).toMatchObject({ rows: 9, 'hindlog.unfinished': true, 'session.id': 'dead' });
});

test('a lone span that is refused is given up once the receiver takes a valid test span', async () => {
  const { receiver, ring, shipper } = await setUp('otlp-spans', ({ text }) => (text.includes('"m0"') ? 400 : 200));
  ring.write(record(0, { ...ids, status: 'succeeded' }));
  expect([await shipper.flush(), shipper.stats().refused]).toEqual([true, 1]);
  expect(spansIn(receiver.requests[1])).toHaveLength(1);
});

test.each([
  ...[429, 502, 503, 504, 401, 403].map((status) => [status, 2, 0]),
  [{ body: { partialSuccess: { rejectedLogRecords: '1', errorMessage: 'too old' } } }, 1, 1],
  [{ body: { partialSuccess: { rejectedLogRecords: 2 } } }, 1, 2],
  [{ body: { partialSuccess: {} } }, 1, 0],
])('after %j there are %i requests and %i refused records', async (reply, requests, refused) => {
  const replies = [reply];
  const { receiver, ring, shipper } = await setUp('otlp', () => replies.pop() ?? 200);
  [0, 1].forEach((seq) => ring.write(record(seq)));
  await shipper.flush();
  await shipper.flush();
  expect([receiver.requests.length, shipper.stats()]).toMatchObject([requests, { refused, sent: 2 - refused }]);
});

test.each([400, 404, 415, 500])(
  'a receiver that always answers %j is not tried again, and the next page sends everything',
  async (reply) => {
    const { receiver, ring, shipper, told } = await setUp('otlp', () => reply, { interval: 1, maxBackoff: 1 });
    [0, 1].forEach((seq) => ring.write(record(seq)));
    expect(await shipper.flush()).toBe(false);
    const { length } = receiver.requests;
    ring.write(record(2, { level: 'error' }));
    await tick(30);
    expect([await shipper.flush(), receiver.requests.length]).toEqual([false, length]);
    expect(told.messages()).toEqual([expect.stringContaining('Delivery has stopped')]);
    receiver.answer = () => 200;
    const next = shipFor(ring, { url: receiver.url, format: 'otlp' });
    expect([await next.flush(), next.stats().sent]).toEqual([true, 3]);
  },
);

test.each([
  [1, 'directly'],
  [3, 'directly'],
  [1, 'through a relay'],
  [3, 'through a relay'],
])("when %i of a crash report's three spans are rejected %s, none is sent again", async (rejectedSpans, way) => {
  const told = capture();
  const receiver = await startReceiver(() => ({ body: { partialSuccess: { rejectedSpans } } }));
  const target = { url: receiver.url, format: 'otlp-spans' };
  const ring = memoryRing();
  const shipper = shipFor(ring, way === 'directly' ? target : { url: await serve(createCollector({ relay: target })) });
  const actions = ['1', '2', '3'].map((digit) => ({ type: 'pay', task: '1'.repeat(32), action: digit.repeat(16) }));
  ring.write(record(0, { level: 'fatal', logger: 'hindlog.crash', fields: { actions } }));
  expect([await shipper.flush(), await shipper.flush()]).toEqual([true, true]);
  expect(receiver.requests.map((request) => spansIn(request).length)).toEqual([3]);
  expect(told.messages()).toEqual([expect.stringMatching(/refused 1 records: a partial success/)]);
});

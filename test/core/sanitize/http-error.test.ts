// The shapes of clients' errors. test/apps/ordinary.test.ts has the real clients.

import { getLogger } from 'hindlog';
import { captureConsole } from 'hindlog/browser';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { capture } from '../../support/capture.ts';

const log = getLogger('app');
const url = 'https://shop.example/api/pay';
const whole = `${url}?name=PRIVATE`;
const body = { address: 'PRIVATE' };
const text = JSON.stringify(body);
const headers = { 'x-user': 'PRIVATE' };
const error = (message, properties) => Object.assign(new Error(message), properties);
const answer = () => Object.defineProperty(new Response(text, { status: 500, headers }), 'url', { value: whole });
const POST = { method: 'POST', url, status: 500 };

class HttpErrorResponse {
  name = 'HttpErrorResponse';
  message = `Http failure response for ${whole}: 500 Oops`;
  status = 500;
  statusText = 'Oops';
  url = whole;
  headers = headers;
  error = body;
}

const axios = () =>
  error('Request failed with status code 500', {
    name: 'AxiosError',
    code: 'ERR_BAD_RESPONSE',
    config: { method: 'post', baseURL: 'https://shop.example/api/', url: '/pay', params: body, data: text, headers },
    response: { status: 500, data: body, headers },
  });

const graphql = { query: 'mutation Pay($to: String) { pay(to: $to) }', variables: body };

const CLIENTS = {
  axios: [axios, { ...POST, code: 'ERR_BAD_RESPONSE', message: 'Request failed with status code 500' }],
  'axios with no answer': [
    () => error('Network Error', { code: 'ERR_NETWORK', config: { method: 'post', url: whole, data: text } }),
    { method: 'POST', url, code: 'ERR_NETWORK' },
  ],
  ky: [
    () =>
      error(`Request failed with status code 500: POST ${whole}`, {
        request: new Request(whole, { method: 'POST' }),
        response: answer(),
        options: { json: body },
      }),
    { ...POST, message: `Request failed with status code 500: POST ${url}` },
  ],
  ofetch: [
    () =>
      error('[POST] "/api/pay?name=Ann PRIVATE": 500', {
        request: '/api/pay?name=Ann PRIVATE',
        options: { method: 'POST', body },
        response: answer(),
        data: body,
      }),
    { ...POST, url: '/api/pay', message: '[POST] "/api/pay": 500' },
  ],
  wretch: [
    () => error('PRIVATE', { status: 500, url: whole, response: answer(), text: 'PRIVATE' }),
    { url, status: 500, message: 'Request failed with status 500' },
  ],
  'superagent with no answer': [
    () => error('Request has been terminated', { crossDomain: true, status: undefined, method: 'POST', url: whole }),
    { method: 'POST', url, message: 'Request has been terminated' },
  ],
  'graphql-request': [
    () =>
      error(`No stock: ${JSON.stringify({ request: graphql })}`, {
        request: graphql,
        response: { status: 200, data: body, errors: [{ extensions: { code: 'STOCK' } }] },
      }),
    { operation: 'Pay', status: 200, code: 'STOCK', message: 'No stock' },
  ],
  Apollo: [
    () => error('No stock', { name: 'CombinedGraphQLErrors', data: body, errors: [{ extensions: { code: 'STOCK' } }] }),
    { code: 'STOCK', message: 'No stock' },
  ],
  Angular: [() => new HttpErrorResponse(), { url, status: 500, message: `Http failure response for ${url}: 500 Oops` }],
  jQuery: [() => ({ readyState: 4, status: 500, statusText: 'Oops', responseText: text }), { status: 500 }],
};

describe.each(Object.entries(CLIENTS))('an error of %s', (_, [make, kept]) => {
  test.each([
    ['alone', (thrown) => log.error(thrown)],
    ['after a message', (thrown) => log.error('paying failed', thrown)],
    ['as the field `error`', (thrown) => log.error('paying failed: {error}', { error: thrown })],
    ['as the end of an action', (thrown) => log.startAction('pay').fail(thrown)],
  ])('keeps only what names the request, %s', (_, use) => {
    const { records } = capture();
    use(make());
    expect(records.at(-1).error).toMatchObject(kept);
    expect(JSON.stringify(records)).not.toContain('PRIVATE');
  });

  test('does so on the console too', () => {
    const { records } = capture();
    vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(captureConsole());
    console.error('paying failed', make());
    expect(records[0].error).toMatchObject(kept);
    expect(JSON.stringify(records)).not.toContain('PRIVATE');
  });
});

test('it is cut down wherever it lies, says what was left out, and is itself left as it was', () => {
  const { records } = capture();
  const thrown = axios();
  log.error('saving failed', { results: [{ reason: thrown }] }, new Error('no', { cause: thrown }));
  log.error(new AggregateError([thrown]));
  expect(records[0].error.cause).toMatchObject({ ...POST, omitted: 'config response' });
  expect(records[0].error.cause.stack).toContain('http-error.test.ts');
  expect(JSON.stringify(records)).not.toContain('PRIVATE');
  expect(thrown.config.data).toBe(text);
});

test.each([
  ["axios's JSON", () => ({ ...axios(), message: 'failed' })],
  ["RTK Query's", () => ({ status: 500, data: body })],
  ['a Response', answer],
])('a thrown value that is no Error is cut down too: %s', (_, make) => {
  const { records } = capture();
  log.error('paying failed', { error: make() });
  expect(records[0].error.status).toBe(500);
  expect(JSON.stringify(records)).not.toContain('PRIVATE');
});

test.each([{ httpErrors: false }, false])('with redact: %j the app gets the rest', (redact) => {
  const { records } = capture({ redact });
  log.error(axios());
  expect(records[0].error).toMatchObject({ config: { data: text }, response: { data: body } });
});

test("the app's rule for URLs applies", () => {
  const { records } = capture({ redact: { url: (each) => each.replace('pay', ':what') } });
  log.error(CLIENTS.ky[0]());
  expect(JSON.stringify(records)).not.toContain('/pay');
});

test.each([
  { status: 409, orderId: 7, url: '/orders', data: { left: 2 } },
  { config: { retries: 3 }, request: { id: 'r1' }, response: 'declined', code: 'E_CARD' },
  { options: { method: 'card' }, issues: [{ path: ['zip'] }] },
])('any other error keeps its properties: %j', (properties) => {
  const { records } = capture();
  log.error(error('no', properties));
  expect(records[0].error).toMatchObject(properties);
});

test("the app's own fields are kept, though they describe a response", () => {
  const { records } = capture();
  const fields = { status: 500, statusText: 'Oops', headers: { via: 'cdn' }, data: { reason: 'stock' } };
  log.error('paying failed', fields);
  expect([records[0].fields, records[0].error]).toEqual([fields, undefined]);
});

test.each([
  ['as the fields', (response) => log.error('paying failed', response)],
  ['as the message', (response) => log.error(response)],
  ['as a field', (response) => log.info('paying failed', { order: { response } })],
])("axios's failed response is cut down %s", (_, call) => {
  const { records } = capture();
  call({ status: 500, statusText: 'Oops', data: body, headers, config: axios().config, request: {} });
  expect(JSON.stringify(records)).toContain(url);
  expect(JSON.stringify(records)).not.toContain('PRIVATE');
});

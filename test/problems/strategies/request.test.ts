import { expect, test } from 'vitest';
import { range } from '../../support/capture.ts';
import { breadcrumb, chrome, firefox, groups, logged, safari, SITE, thrown, visit } from '../cases.ts';
import { countsOf, problemsOf } from '../support.ts';

const AXIOS = 'AxiosError: Request failed with status code 500';
const flat = (method, url, status = 500, more = {}) => thrown(AXIOS, { method, url, status, ...more });
const lost = (request, ...after) => visit(breadcrumb(request, 'network error'), ...after);
const inChrome = () => chrome('TypeError: Failed to fetch', ['sendJson@500']);
const inFirefox = () => firefox('TypeError: NetworkError when attempting to fetch resource.');
const inSafari = () => safari('TypeError: Load failed');
const answered = (request, status, text, more) => visit(breadcrumb(request, status, more), thrown(text));

groups({
  'each client, as 0.2 and 0.3 store its error': [
    [
      flat('GET', `${SITE}/api/orders/1`),
      thrown(AXIOS, { config: { method: 'get', baseURL: '/api/', url: '/orders/2?x=1' }, response: { status: 503 } }),
      thrown(`HTTPError: Request failed with status code 500 Internal Server Error: GET ${SITE}/api/orders/3`),
      thrown('HTTPError: Request failed', {
        request: `[Request GET] ${SITE}/api/orders/4`,
        response: `[Response 500] ${SITE}/api/orders/4`,
      }),
      'FetchError: [GET] "/api/orders/5": 502 Bad Gateway',
      thrown('Error: Internal Server Error', {
        status: 500,
        response: { req: { method: 'GET', url: '/api/orders/6' } },
      }),
      chrome(`HttpErrorResponse: Http failure response for ${SITE}/api/orders/7: 500 OK`, [], { status: 500 }),
      chrome('NonError: {"status":500}', [], { value: { method: 'GET', url: '/api/orders/8', status: 500 } }),
      `HttpError: GET ${SITE}/api/orders/9 answered 500`,
    ],
    [flat('GET', '/api/stock/1')],
  ],
  "a wrapper's own words": [
    [
      'Error: GET /api/cart failed with status 500',
      'ApiError: GET /api/cart -> 503',
      'Error: HTTP 500 on GET /api/cart',
      'Error: Request to /api/cart failed with 502.',
      'Error: /api/cart returned 500',
      'Error: 500 Internal Server Error (/api/cart)',
      'Error: Failed to load /api/cart: 500',
      'Error: [500] GET /api/cart',
      logged('GET /api/cart answered 500'),
    ],
    ['Error: GET /api/cart failed with status 404', 'Error: GET /api/cart failed with status 401'],
    ['Error: GET /api/user failed with status 500'],
    ['Error: GET /api/user timed out'],
    ['Error: GET /api/shelf timed out'],
  ],
  'methods, versions and sites': [
    [flat('GET', '/v1/cart'), flat('GET', 'https://api.shop.test/v1/cart')],
    [flat('POST', '/v1/cart')],
    [flat('GET', '/v2/cart')],
    [flat('GET', 'https://pay.test/v1/cart')],
  ],
  'ids of any form': [
    ['404', '9f1c-77ab', 'deadbeef', 'ann@shop.test', 'a-red-wool-sock', '[redacted]'].map((id) =>
      flat('GET', `/api/items/${id}/reviews`),
    ),
    ['ann', 'bo', 'cy', 'di', 'ed', 'flo'].map((name) => flat('GET', `/api/users/${name}`)),
  ],
  'many endpoints side by side': ['cart', 'user', 'stock', 'prices', 'search', 'orders', 'help'].flatMap((name) => [
    [`Error: GET /api/${name} failed with status 500`],
    [`HttpError: POST /api/admin/${name} answered 500`],
  ]),
  'an address that is no request': [
    ['Error: No page for /a/b', 'Error: No page for /c'],
    ['a', 'b'].map((name) => thrown('ImageError: too large', { url: `/img/${name}` })),
    ['a', 'b'].map((name) => thrown(`RouteError: No route matches URL "/${name}"`, { status: 404 })),
    ['Error: Billing gave status 500. See https://docs.test/errors'],
    ['Error: Search is down with status 500, see https://docs.test/errors'],
  ],
  'GraphQL operations on one endpoint': [
    [
      flat('POST', '/graphql', 500, { operation: 'Cart' }),
      thrown('Error: GraphQL Error (Code: 500)', {
        response: { status: 500 },
        request: { query: '\n query Cart { a }' },
      }),
      thrown(AXIOS, { config: { method: 'post', url: '/graphql', data: '{"query":"query Cart { a }"}' } }),
      visit(breadcrumb('POST /graphql', 500, { operation: 'Cart' }), flat('POST', '/graphql')),
    ],
    [flat('POST', '/graphql', 500, { operation: 'User' })],
    [
      thrown('Error: Cart 1 is locked', { url: '/graphql', status: 200, operation: 'Cart' }),
      thrown('Error: Cart 2 is locked: {"response":{}}', {
        response: { status: 200 },
        request: { query: 'query Cart { a }' },
      }),
    ],
    [visit(breadcrumb('POST /graphql', 'network error', { operation: 'Cart' }), inSafari())],
    [visit(breadcrumb('POST /graphql', 'network error', { operation: 'User' }), inSafari())],
  ],
  'a status whose endpoint only the breadcrumb or the log call has': [
    [
      answered('GET /api/cart', 500, 'Error: HTTP 500'),
      logged('x', { error: thrown('Error: HTTP 502').error, fields: { method: 'GET', url: '/api/cart' } }),
    ],
    [answered('GET /api/user', 500, 'Error: HTTP 500')],
    [answered('GET /api/user', 404, 'Error: HTTP 500')],
    [answered('GET /api/user', 404, 'Error: Order 404 has no parcel')],
  ],
  'no answer, in the words of each engine and client': [
    [
      ...[inChrome, inFirefox, inSafari].map((error) => lost('GET /api/prices/1', error())),
      lost('GET /api/prices/2', safari('TypeError: Die Netzwerkverbindung wurde unterbrochen.')),
      lost('GET /api/prices/3', logged('no prices: Failed to fetch (www.shop.test)')),
      lost('GET /api/prices/4', thrown('Error: Could not load prices: Load failed')),
      visit(breadcrumb('GET /api/prices/5', 'timeout'), safari('AbortError: Fetch is aborted', [], { code: 20 })),
      visit(breadcrumb('GET /api/prices/5', 'timeout'), chrome('TimeoutError: signal timed out', [], { code: 23 })),
      thrown('AxiosError: Network Error', { code: 'ERR_NETWORK', config: { method: 'get', url: '/api/prices/6' } }),
      'FetchError: [GET] "/api/prices/7": <no response> Load failed',
      `TimeoutError: Request timed out: GET ${SITE}/api/prices/8`,
    ],
    [inChrome, inFirefox, inSafari].map((error) => lost('PUT /api/basket', error())),
    [flat('GET', '/api/prices/1')],
  ],
  'what only follows a failed request': [
    [lost('GET /a', inSafari())],
    [lost('GET /b', inSafari())],
    [lost('GET /a', thrown("TypeError: Cannot read properties of undefined (reading 'items')"))],
    [lost('GET /a', thrown('Error: Failed to fetch the avatar'))],
    [lost('GET /a', logged('Upload failed'))],
    [lost('GET /a', { ...inSafari(), delay: 60_000 }), visit(breadcrumb('GET /a', 'aborted'), inFirefox())],
  ],
  'the latest request, and the only one that a failure without a breadcrumb can be': [
    [lost('GET /ads', breadcrumb('GET /a', 'network error'), inSafari()), lost('GET /a', inFirefox()), inFirefox()],
  ],
  'text with no breadcrumb': [
    ['Failed to fetch', 'Load failed', 'NetworkError when attempting to fetch resource.'].map((words) =>
      logged(`no suggestions: ${words}`),
    ),
    [logged('no prices: Load failed')],
  ],
});

test('requests that fail together each get their own error', () => {
  const requests = ['GET /a', 'GET /b', 'GET /c'].map((request) => breadcrumb(request, 'network error'));
  const problems = problemsOf(visit(...requests, inChrome(), inChrome(), inChrome()));
  const titles = problems.toSorted((a, b) => a.firstSeen - b.firstSeen).map(({ title }) => title);
  expect(titles).toEqual(['a', 'b', 'c'].map((path) => `TypeError: Failed to fetch (GET /${path})`));
});

test('a log too long to be held whole loses no breadcrumb', () => {
  const log = range(0, 9000).flatMap((at) => lost(`GET /${'ab'[at % 2]}`, inSafari()));
  expect(countsOf([inChrome(), ...log])).toEqual([4500, 4500, 1]);
});

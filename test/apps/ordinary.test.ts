// An app with no action in it, set up from the manual alone, built for production and shipping to the real collector.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import sirv from 'sirv';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { startServer } from '../browser/support/server.ts';
import { inBrowsers } from '../browser/support/suite.ts';
import { writeRecipes } from '../docs/recipe-files.ts';
import { run } from '../package/project.ts';
import { useApp } from './support.ts';
import { parseLines, startNodeServer } from './web.ts';

const CLI = 'node_modules/hindlog/dist/cli/index.js';
const app = useApp('ordinary');

beforeAll(async () => {
  writeRecipes(app.folder, 'docs/recipes.md', 'A React app');
  writeRecipes(app.folder, 'docs/recipes.md', 'Apps that already log');
  writeRecipes(app.folder, 'docs/workers.md', "A library's worker");
  await run(app.folder, 'node_modules/.bin/vite', 'build');
});

test('the recipe for React Router and TanStack Query compiles', async () => {
  expect(await run(app.folder, resolve('node_modules/.bin/tsc'))).toBe('');
});

/** Every answer of the app's API has something private in it. */
function answerApi(request, body, response) {
  const send = (status, json) =>
    response
      .writeHead(status, { 'content-type': 'application/json', 'x-patient': 'PRIVATE-header' })
      .end(JSON.stringify({ note: 'PRIVATE-answer', ...json }));
  const path = request.url.split('?')[0];
  if (path === '/api/slow') return;
  if (path === '/api/cut') return void response.destroy();
  if (path === '/api/stock') return send(200, { shelves: [{ count: 'PRIVATE-count' }] });
  if (path !== '/graphql') return send(path === '/api/consent' ? 503 : 500);
  const errors = [{ message: 'No refills are left', extensions: { code: 'NO_REFILLS', for: 'PRIVATE-reason' } }];
  send(200, { data: { me: 'PRIVATE-me' }, ...(body.includes('Refill') && { errors }) });
}

/** Serves the build, less the chunk of one route, as after a deploy. `sent` has all that was posted to `/logs`. */
async function serveApp(collector) {
  const files = sirv(join(app.folder, 'dist'), { dev: true, single: true });
  const sent = [];
  const server = await startServer({
    async fallback(request, response) {
      const body = await buffer(request).catch(() => '');
      if (request.url === '/logs') {
        sent.push(String(body));
        const { status } = await fetch(collector, { method: 'POST', body }).catch(() => ({ status: 502 }));
        response.writeHead(status).end();
      } else if (/^\/(api|graphql)/.test(request.url)) answerApi(request, body, response);
      else if (request.url.startsWith('/assets/help')) response.writeHead(404).end();
      else files(request, response);
    },
  });
  const blank = server.handler('/');
  server.route('/elsewhere', (request, response) => setTimeout(blank, 500, request, response));
  server.route('/', files);
  onTestFinished(server.close);
  return { origin: server.origin, sent };
}

/** In a page of the app's origin: all that is in IndexedDB and Web Storage. */
async function dumpStorage() {
  const parts = [{ ...localStorage }, { ...sessionStorage }];
  for (const { name } of await indexedDB.databases()) {
    parts.push(
      await kit.inDatabase(name, (stores) =>
        Promise.all(Object.values(stores).map((each) => kit.request(each.getAll()))),
      ),
    );
  }
  return JSON.stringify([parts, await kit.all(kit.ringBuffer())]);
}

/** What the user does, the problems that this leaves, and how the story of each ends. */
const VISIT = [
  {
    clicks: ['checkout'],
    problems: [
      {
        title: /^TypeError: .*(cents|undefined)/,
        location: /pages\.jsx/,
        story: [/click on .*#checkout/, /adding up 2 items/, /the basket is ready/, /an hour old/, /opening the till/],
      },
      {
        title: /the printer is not set up/,
        location: /printReceipt/,
        story: [/#checkout/, /opening the till/, /TypeError/],
      },
    ],
  },
  {
    clicks: ['search', 'coupon'],
    problems: [
      {
        title: /no rule for the coupon/,
        location: /applyCoupon/,
        story: [
          /#search/,
          /GET \S+\/api\/slow failed: aborted/,
          /#coupon/,
          /shop.coupons: trying coupon SPRING/,
          /rules loaded/,
        ],
      },
    ],
  },
  {
    clicks: ['signin'],
    problems: [
      { title: /the session has ended/, location: /signIn/, story: [/#signin/, /renewing for user 7.*part="session"/] },
    ],
  },
  { clicks: ['scan'], problems: [{ title: /the file has no type/, location: /worker\.js/, story: [/#scan/] }] },
  { clicks: ['pages'], problems: [{ title: /a photo has no pages/, location: /readPages/, story: [/#pages/] }] },
  {
    clicks: ['to-basket'],
    problems: [
      {
        title: /^TypeError: .*(items|undefined)/,
        location: /Basket/,
        story: [/#to-basket/, /navigation to \S+\/basket/],
      },
    ],
  },
  { clicks: ['to-orders'], problems: [{ title: /500/, story: [/#to-orders/, /GET \S+\/api\/orders 500/] }] },
  { clicks: ['to-help'], problems: [{ title: /chunk|dynamically imported/i, story: [/#to-help/] }] },
  {
    clicks: ['to-stock'],
    problems: [
      { title: /ZodError.*count/, story: [/#to-stock/, /navigation to \S+\/stock/, /GET \S+\/api\/stock 200/] },
    ],
  },
  {
    clicks: ['to-account', 'address', 'save'],
    problems: [{ title: /500/, story: [/#to-account/, /#address/, /#save/, /POST \S+\/api\/address 500/] }],
  },
  { clicks: ['consent'], problems: [{ title: /503/, story: [/#consent/, /PUT \S+\/api\/consent 503/] }] },
  {
    clicks: ['refill'],
    problems: [
      {
        title: /No refills are left/,
        story: [/#refill/, /graphql Me 200/, /graphql Prescriptions 200/, /graphql Refill 200/],
      },
    ],
  },
];
/** A second visit begins at a page whose loader fails. */
const SECOND_VISIT = { title: /unknown version/, location: /loadSettings/, story: [] };

inBrowsers(
  'an ordinary app',
  (web) => {
    test('each failure arrives once, with what the user did before it and nothing private', async () => {
      const logs = `logs-${web.engine}`;
      const collector = await startNodeServer(app.folder, [
        CLI,
        'collect',
        '--port',
        '0',
        '--file',
        `${logs}/app.jsonl`,
      ]);
      onTestFinished(collector.stop);
      const site = await serveApp(collector.origin);
      const stored = () =>
        readdirSync(join(app.folder, logs))
          .map((file) => readFileSync(join(app.folder, logs, file), 'utf8'))
          .join('');
      const errors = () => parseLines(stored()).filter(({ level }) => level === 'error');
      const problems = (...flags) => run(app.folder, 'node', CLI, 'problems', logs, '--source-maps', 'dist', ...flags);

      const tab = await web.open(`${site.origin}/?patient=PRIVATE-query`);
      const planted = [];
      for (const step of VISIT) {
        for (const id of step.clicks) {
          await (await tab.waitForSelector(`#${id}`)).click();
          if (id === 'address') await tab.keyboard.type('PRIVATE-address');
        }
        planted.push(...step.problems);
        await expect.poll(errors).toHaveLength(planted.length);
      }
      await Promise.all([tab.waitForNavigation(), tab.click('#leave')]);
      await tab.goto(`${site.origin}/settings`);
      planted.push(SECOND_VISIT);
      await expect.poll(() => errors().at(-1).message).toMatch(SECOND_VISIT.title);
      expect(errors().map(({ message }) => message)).toHaveLength(planted.length);

      const found = JSON.parse(await problems('--format', 'json')).sort((a, b) => a.firstSeen - b.firstSeen);
      expect(found.map(({ count }) => count)).toEqual(planted.map(() => 1));
      for (const [at, { title, location = /^/, story }] of planted.entries()) {
        expect(found[at]).toMatchObject({
          title: expect.stringMatching(title),
          location: expect.stringMatching(location),
        });
        const lines = (await problems('--story', found[at].id)).split('\n');
        const places = story.map((step) => lines.findLastIndex((line) => /^\d{4}-/.test(line) && step.test(line)));
        expect(places, lines.join('\n')).toEqual(places.filter((place) => place >= 0).sort((a, b) => a - b));
      }

      await tab.goto(`${site.origin}/elsewhere`);
      const everywhere = [stored(), site.sent.join(''), await tab.evaluate(dumpStorage)];
      for (const text of everywhere) {
        expect(text).toContain('/api/address');
        expect(text.match(/.{0,100}PRIVATE.{0,30}/g)).toBeNull();
      }
    });

    const URL_AND_STATUS = { url: '/api/fails', status: 500 };
    const ALL = { method: 'POST', ...URL_AND_STATUS };
    test.each([
      ['axios', '/api/fails', { ...ALL, code: 'ERR_BAD_RESPONSE' }],
      ['axios', '/api/cut', { method: 'POST', url: '/api/cut', code: 'ERR_NETWORK' }],
      ['ky', '/api/fails', ALL],
      ['ofetch', '/api/fails', ALL],
      ['ofetch', '/api/cut', { method: 'POST', url: '/api/cut' }],
      ['superagent', '/api/fails', ALL],
      ['superagent', '/api/cut', { method: 'POST', url: '/api/cut' }],
      ['wretch', '/api/fails', URL_AND_STATUS],
      ['jQuery', '/api/fails', { status: 500 }],
      ['RxJS', '/api/fails', ALL],
      ['graphql-request', '/api/fails', { operation: 'Refill', status: 500 }],
      ['graphql-request', '/graphql', { operation: 'Refill', code: 'NO_REFILLS' }],
      ['Apollo', '/api/fails', URL_AND_STATUS],
      ['Apollo', '/graphql', { code: 'NO_REFILLS' }],
      ['urql', '/api/fails', URL_AND_STATUS],
      ['urql', '/graphql', { code: 'NO_REFILLS' }],
      ['tRPC', '/api/fails', { status: 500 }],
    ])(
      'an error of %s for %s is logged, printed and left unhandled, and keeps nothing private',
      async (name, path, kept) => {
        const { origin } = await serveApp();
        const tab = await web.open(`${origin}/clients.html`);
        const text = await tab.evaluate((name, path) => window.failWith(name, path), name, path);
        const errors = JSON.parse(text).filter(({ level }) => level === 'error');
        expect(errors.map(({ logger }) => logger)).toEqual(['app', 'hindlog.console', 'hindlog.uncaught']);
        expect(errors[0].error).toMatchObject({ ...kept, ...(kept.url && { url: origin + kept.url }) });
        expect(text.match(/.{0,100}PRIVATE.{0,30}/g)).toBeNull();
      },
    );
  },
  ['chromium', 'firefox'],
);

import { expect, test } from 'vitest';
import { inBrowsers } from '../support/suite.ts';
import { openStarted } from './support.ts';

const MARKUP = `
  <div><button id="remove">PRIVATE<svg><g><path class="hit"/></g></svg></button></div>
  <section data-testid="cart"><div><div><button class="px-2 py-1"><b class="hit">PRIVATE</b></button></div></div></section>
  <form id="pay"><input name="id"><input name="classList"><input name="nodeName"><input name="tagName">
    <input name="matches"><input name="getAttribute"><button type="button" name="send" value="PRIVATE" class="hit"></button></form>
  <div role="tab" aria-label="PRIVATE"><user-card name="PRIVATE" class="hit"></user-card></div>
  <p><svg class="chart"><circle class="hit"/></svg></p>
  <div data-hindlog-ignore><button class="hit"></button></div>
  <user-card name="PRIVATE" id="ann"></user-card>
  <img name="documentElement"><img name="addEventListener"><img name="baseURI">`;

inBrowsers('breadcrumbs', (web) => {
  test('a click names the control, in any markup, and runs no getter', async () => {
    const tab = await openStarted(web, { html: MARKUP });
    const { targets, ran } = await tab.evaluate(() => {
      const ran = [];
      class Card extends HTMLElement {}
      for (const key of ['id', 'classList', 'nodeName', 'tagName', 'matches', 'getAttribute', Symbol.toStringTag])
        Object.defineProperty(Card.prototype, key, { get: () => ran.push(String(key)) });
      customElements.define('user-card', Card);
      const shadow = document.querySelector('#ann').attachShadow({ mode: 'open' });
      shadow.innerHTML = '<div><div><a href="#PRIVATE"><i></i></a></div></div>';
      for (const each of [...document.querySelectorAll('.hit'), shadow.querySelector('i')]) {
        each.addEventListener('click', (event) => event.preventDefault());
        each.dispatchEvent(new MouseEvent('click', { bubbles: true, composed: true, cancelable: true }));
      }
      return { targets: story().map(({ fields }) => fields.target), ran };
    });
    expect(targets).toEqual([
      'body > div > button#remove',
      'section[data-testid="cart"] div > div > button.px-2.py-1',
      'body > form#pay > button.hit[name="send"]',
      'body > div[role="tab"]',
      'body > p > svg.chart',
      'user-card#ann div > div > a',
    ]);
    expect(ran).toEqual([]);
  });

  test('fetch and XHR tell each ending apart, in the same words', async () => {
    web.server.route('/ok', (_, response) => response.writeHead(201).end());
    web.server.route('/cut', (request) => request.destroy());
    web.server.route('/hang', () => {});
    const tab = await openStarted(web);
    const { byFetch, byXhr, others, atError } = await tab.evaluate(async (other) => {
      restart({ breadcrumbs: { ignoreUrls: ['?quiet', /health$/g] } });
      const endings = () => story().map(({ message }) => message.replace(/^GET \S+ /, ''));
      const get = (url, init) => fetch(url, init).catch(() => {});
      for (const url of ['/ok', '/none', '/cut', '/ok?quiet', '/health', '/health']) await get(url);
      await get('/hang', { signal: AbortSignal.abort('unmounted') });
      await get('/hang', { signal: AbortSignal.timeout(30) });
      const byFetch = endings();

      const send = (url, set = {}, then = () => {}) =>
        new Promise((onloadend) => {
          const xhr = Object.assign(new XMLHttpRequest(), { onloadend, ...set });
          xhr.open('get', url);
          xhr.send();
          then(xhr);
        });
      for (const url of ['/ok', '/none', '/cut', '/ok?quiet', '/health', '/health']) await send(url);
      await send('/hang', {}, (xhr) => xhr.abort());
      await send('/hang', { timeout: 30 });
      const byXhr = endings();

      await get(`${other}/ok`, { mode: 'no-cors' });
      await send('/hang', {}, (xhr) => (xhr.open('get', '/ok'), xhr.send()));
      try {
        const xhr = new XMLHttpRequest();
        xhr.open('get', '/cut', false);
        xhr.send();
      } catch {
        log.debug('GET /cut threw');
      }
      const others = endings();
      let atError;
      await send('/cut', { onerror: () => (atError = endings()) });
      return { byFetch, byXhr, others, atError };
    }, `http://localhost:${web.server.port}`);
    expect(byFetch).toEqual(['201', '404', 'failed: network error', 'failed: aborted', 'failed: timeout']);
    expect(byXhr).toEqual(byFetch);
    expect(others).toEqual(['opaque', 'failed: aborted', '201', 'failed: network error', 'threw']);
    expect(atError).toEqual(['failed: network error']);
  });

  test('a fetch whose body fails says so too, and one whose body is no JSON does not', async () => {
    let answer;
    // Without a length, WebKit takes a closed connection for the end of the body.
    const headers = { 'content-length': 4000 };
    web.server.route('/half', (_, response) => (answer = response).writeHead(200, headers).write(' '.repeat(2000)));
    web.server.route('/drop', (_, response) => (answer.destroy(), response.end('{')));
    const tab = await openStarted(web);
    const { endings, thrown } = await tab.evaluate(async () => {
      const thrown = [];
      const read = (body) => body.catch((error) => thrown.push(error.name));
      const cut = read((await fetch('/half')).text());
      await read((await fetch('/drop')).json());
      await cut;
      const controller = new AbortController();
      const late = read((await fetch('/half?', { signal: controller.signal })).json());
      controller.abort(new DOMException('late', 'TimeoutError'));
      await late;
      return { endings: story().map(({ message }) => message.replace(/^GET \S+\//, '')), thrown };
    });
    expect(thrown).toHaveLength(3);
    expect(endings.sort()).toEqual([
      'drop 200',
      'half 200',
      'half 200',
      'half failed: network error',
      'half failed: timeout',
    ]);
  });

  test('a request that began before a clear leaves no breadcrumb after it', async () => {
    const tab = await openStarted(web);
    const urls = await tab.evaluate(async () => {
      const before = fetch('/users/ann');
      await kit.memoryRing().clear();
      await Promise.all([before, fetch('/login')]);
      return story().map(({ fields }) => new URL(fields.url).pathname);
    });
    expect(urls).toEqual(['/login']);
  });

  test("repeats fold, and neither the app's records nor the breadcrumbs push out the other, in a task too", async () => {
    const tab = await openStarted(web, { html: '<button id="go"></button>', options: { tracking: { capacity: 3 } } });
    const { page, task, dropped } = await tab.evaluate(async () => {
      window.fetch = async () => new Response();
      restart();
      async function work(get) {
        log.debug('too old');
        go.click();
        go.click();
        for (const message of ['a', 'b']) log.debug(message);
        for (let n = 0; n < 150; n++) await get(`/item/${n}`);
        for (let n = 0; n < 250; n++) await Promise.all([get('/poll'), get('/other')]);
      }
      const tell = () =>
        story().map(({ message, repeats }) => message.replace(location.origin, '') + (repeats ? ` ×${repeats}` : ''));
      await work(fetch);
      log.debug('c');
      const page = tell();
      await log
        .action('job', async (action) => {
          await work(kit.bind((url) => fetch(url)));
          action.debug('c');
          throw new Error('no');
        })
        .catch(() => {});
      return { page, task: tell().slice(1, -1), dropped: kit.stats().dropped.held };
    });
    const expected = [
      'This story begins in the middle: 57 earlier records were no longer held',
      'click on body > button#go ×2',
      'a',
      'b',
      ...Array.from({ length: 94 }, (_, n) => `GET /item/${n + 56} 200`),
      ...['', '', ' ×248'].flatMap((count) => [`GET /poll 200${count}`, `GET /other 200${count}`]),
      'c',
    ];
    expect([page, task, dropped]).toEqual([expected, expected, 114]);
  });

  test('each GraphQL operation is a breadcrumb of its own, without its variables', async () => {
    web.server.route('/graphql', (_, response) => response.end('{}'));
    const tab = await openStarted(web);
    const crumbs = await tab.evaluate(async () => {
      const body = (query) => JSON.stringify({ query, variables: { name: 'PRIVATE' } });
      await fetch('/graphql', { method: 'POST', body: body('query Cart { cart }') });
      await fetch('/graphql', { method: 'POST', body: body('mutation Pay { pay(to: "PRIVATE") }') });
      const xhr = new XMLHttpRequest();
      xhr.open('POST', '/graphql', false);
      xhr.send(body('{ me }'));
      await fetch(`/graphql?${new URLSearchParams({ query: 'query Stock { stock }', variables: '"PRIVATE"' })}`);
      return story();
    });
    const url = `${web.server.origin}/graphql`;
    expect(crumbs.map(({ message }) => message)).toEqual([
      ...['Cart', 'Pay', 'me'].map((name) => `POST ${url} ${name} 200`),
      `GET ${url} Stock 200`,
    ]);
    expect(JSON.stringify(crumbs)).not.toContain('PRIVATE');
  });
});

import { expect, test } from 'vitest';
import { inBrowsers } from '../support/suite.ts';
import { openStarted } from './support.ts';

inBrowsers('what failed', (web) => {
  test('an event or host object keeps what says why, and a key press does not keep its key', async () => {
    web.server.route('/busy', (_, response) => response.writeHead(503, 'Busy').end());
    const tab = await openStarted(web, { options: { breadcrumbs: false } });
    const fields = await tab.evaluate(async () => {
      const tell = (value) => log.error('failed', value);
      const hear = (target, type) => new Promise((done) => target.addEventListener(type, (event) => done(tell(event))));
      tell(new CloseEvent('close', { code: 4001, reason: 'session ended' }));
      tell(new ErrorEvent('error', { message: 'no', filename: 'http://a/b.js?PRIVATE', error: new RangeError('far') }));
      tell(new CustomEvent('upload-failed', { detail: { size: 9, password: 'PRIVATE' } }));
      tell(new KeyboardEvent('keydown', { code: 'KeyP' }));
      tell(AbortSignal.abort('unmounted'));
      const xhr = new XMLHttpRequest();
      xhr.open('GET', '/busy?PRIVATE', false);
      xhr.send();
      tell(xhr);
      const opening = indexedDB.open('db');
      opening.onupgradeneeded = () => opening.transaction.abort();
      opening.onerror = (event) => event.preventDefault();
      await hear(opening, 'error');
      await hear(Object.assign(document.createElement('video'), { src: '/none.mp4' }), 'error');
      await hear(new WebSocket(`ws://${location.host}/socket?PRIVATE`), 'error');
      tell(Object.assign(new Event('vite:preloadError'), { payload: new TypeError('no chunk') }));
      const told = records.map((record) => ({ ...record.fields, error: record.error ?? record.fields.error }));
      // Firefox's driver leaves out the second reference to an object.
      return JSON.parse(JSON.stringify(told));
    });
    expect(fields).toMatchObject([
      { event: '[CloseEvent close]', code: 4001, reason: 'session ended', wasClean: false },
      { message: 'no', filename: 'http://a/b.js', error: { name: 'RangeError', message: 'far' } },
      { detail: { size: 9 } },
      { value: '[KeyboardEvent keydown]' },
      { type: 'AbortSignal', reason: 'unmounted' },
      { type: 'XMLHttpRequest', status: 503, statusText: 'Busy', responseURL: `${web.server.origin}/busy` },
      { error: { name: 'AbortError' } },
      { event: '[Event error on <video>]', error: { name: 'MediaError', code: 4 } },
      { event: '[Event error]', url: `${web.server.origin.replace('http', 'ws')}/socket` },
      { error: { name: 'TypeError', message: 'no chunk' } },
    ]);
    expect(JSON.stringify(fields)).not.toContain('PRIVATE');
  });

  test.each(['throw', 'reject'])('two faults on one minified line do not share a limit on repeats: %s', async (how) => {
    const fail = (how, which) => {
      const works = { tooltip: () => window.item.id, checkout: () => window.cart.id };
      if (how === 'throw') setTimeout(works[which]);
      else void Promise.resolve().then(works[which]);
    };
    const tab = await openStarted(web, { functions: { fail: `${fail}`.replace(/\n/g, ' ') } });
    const count = await tab.evaluate(async (how) => {
      let heard = 0;
      for (const type of ['error', 'unhandledrejection'])
        addEventListener(type, (event) => (event.preventDefault(), heard++));
      for (const which of [...Array(12).fill('tooltip'), 'checkout']) window.fail(how, which);
      await kit.until(() => heard === 13);
      return records.length;
    }, how);
    expect(count).toBe(11);
  });

  test("the ResizeObserver notice and the app's ignored errors are held, and release nothing", async () => {
    const tab = await openStarted(web, {
      html: '<div id="box" style="height: 9px"></div>',
      options: { errors: { ignore: ['ChunkLoad'] } },
      functions: {
        provoke: async () => {
          const next = (type) => new Promise((resolve) => addEventListener(type, resolve, { once: true }));
          const observer = new ResizeObserver(() => (box.style.height = `${box.offsetHeight + 1}px`));
          observer.observe(box);
          await next('error');
          observer.disconnect();
          Promise.reject(Object.assign(new Error('gone'), { name: 'ChunkLoadError' }));
          await next('unhandledrejection');
          dispatchEvent(Object.assign(new Event('error'), { message: Object.create(null) }));
        },
      },
    });
    const result = await tab.evaluate(async () => {
      log.debug('held');
      await provoke();
      const refused = [{ errors: { ignore: 'a' } }, { breadcrumbs: { ignoreUrls: [1] } }, { page: 'no' }].map((bad) => {
        try {
          return restart(bad);
        } catch ({ message }) {
          return message;
        }
      });
      return { shown: records.length, story: story(), refused, malformed: kit.stats().dropped.malformed };
    });
    expect(result).toMatchObject({
      shown: 0,
      malformed: 1,
      story: [
        { message: 'held' },
        { level: 'debug', logger: 'hindlog.uncaught', message: expect.stringContaining('ResizeObserver loop') },
        { level: 'debug', error: { name: 'ChunkLoadError' } },
      ],
      refused: ['errors.ignore', 'breadcrumbs.ignoreUrls[0]', 'page'].map((name) => expect.stringContaining(name)),
    });
  });

  test('the error event of a script or an image has its URL, without the query', async () => {
    const tab = await openStarted(web);
    const urls = await tab.evaluate(async () => {
      const elements = { script: { src: '/a.js?PRIVATE' }, img: { src: '/b.png?PRIVATE' } };
      elements.link = { rel: 'stylesheet', href: '/c.css?PRIVATE' };
      for (const [tag, properties] of Object.entries(elements)) {
        const element = Object.assign(document.createElement(tag), properties);
        const event = await new Promise((failed) => (document.body.appendChild(element).onerror = failed));
        log.error('loading failed', event);
      }
      return records.map(({ fields }) => fields.url);
    });
    expect(urls).toEqual(['/a.js', '/b.png', '/c.css'].map((path) => web.server.origin + path));
  });
});

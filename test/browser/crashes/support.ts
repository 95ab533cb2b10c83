import { text } from 'node:stream/consumers';
import { parseLines } from '../../http/receiver.ts';
import { startServer } from '../support/server.ts';

/** The tests' usual policy forbids the watchdog, so this gives `web` a server with another. */
export async function allowWatchdog(web, policy = "default-src 'self'; worker-src 'self' blob:") {
  web.server.close();
  web.server = await startServer({ policy });
}

/** Runs in the page. `watched` turns true once a watchdog serves it, and `posts` has what that was told. */
export function spyOnWorkers() {
  Object.assign(window, { watched: false, posts: [], workers: [], errors: [] });
  addEventListener('error', ({ message }) => errors.push(message));
  window.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      workers.push(this);
    }
    postMessage(message) {
      if (typeof message === 'string') window.watched = posts.push(JSON.parse(message)) > 0;
      super.postMessage(message);
    }
    terminate() {
      window.watched = false;
      this.isEnded = true;
      super.terminate();
    }
  };
}

export function addControls() {
  for (const [tag, id] of Object.entries({ button: 'save', input: 'card' }))
    document.body.append(Object.assign(document.createElement(tag), { id, textContent: id }));
}

/** A page that has called `start()`. `setUp` runs in it, and may return the options. */
export function appPage(web, setUp = () => {}, ...args) {
  function begin(options) {
    Object.assign(window, kit.start({ console: false, ...options }));
    window.log = kit.getLogger('app');
    window.spin = (ms) => {
      for (const end = performance.now() + ms; performance.now() < end;);
      return Date.now();
    };
  }
  const script = `(...args) => { (${spyOnWorkers})(); (${addControls})(); (${begin})((${setUp})(...args)); }`;
  return web.server.page(script, ...args);
}

export async function openWatched(web, path, options) {
  const tab = await web.open(path, options);
  await tab.evaluate(() => kit.until(() => watched));
  return tab;
}

/** What arrives at `/logs`, each record with the time and the headers of its request. */
export function receive(web, answer = (response) => response.writeHead(204).end()) {
  const records = [];
  web.server.route('/logs', async (request, response) => {
    const { headers } = request;
    for (const record of parseLines(await text(request))) records.push({ ...record, arrived: Date.now(), headers });
    answer(response);
  });
  return records;
}

export const freezesIn = (records) => records.filter(({ logger }) => logger === 'hindlog.freeze');

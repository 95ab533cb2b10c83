// The entry as it stands in storage while an input's handler runs. deaths.test.ts kills such pages.
import { expect, test } from 'vitest';
import { inBrowsers } from '../support/suite.ts';
import { allowWatchdog, appPage } from './support.ts';

/** Runs in the page. The read is queued behind what was committed before the handler, and before all that comes after. */
async function storedIn(type, target, init) {
  await kit.flush();
  const db = await kit.request(indexedDB.open('hindlog'));
  let reading;
  const read = () => (reading = kit.request(db.transaction('sessions').objectStore('sessions').getAll()));
  window[target].addEventListener(type, read, { once: true });
  window[target].dispatchEvent(new KeyboardEvent(type, { bubbles: true, ...init }));
  const stored = await reading;
  db.close();
  const { input, held, tail } = stored.find((each) => each.session);
  const lines = new Map([...stored.filter(Array.isArray).flat(), ...tail]);
  return [input?.type, input?.target, held.map((number) => JSON.parse(lines.get(number)).message)];
}

inBrowsers('an input', (web) => {
  async function open(options) {
    await allowWatchdog(web);
    return web.open(appPage(web, (options) => ({ crashes: { worker: false }, ...options }), options));
  }

  test('is stored before its handler runs', async () => {
    const tab = await open({});
    const [button, field] = ['body > button#save', 'body > input#card'];
    expect(await tab.evaluate(storedIn, 'pointerdown', 'save', {})).toEqual(['pointer press', button, []]);
    expect(await tab.evaluate(storedIn, 'click', 'save', {})).toEqual(['click', button, [`click on ${button}`]]);
    const [type, target, held] = await tab.evaluate(storedIn, 'keydown', 'card', { key: '7' });
    expect([type, target, held.at(-1)]).toEqual(['key press', field, `key press on ${field}`]);
  });

  test.each([[{ breadcrumbs: false }], [{ loggers: { 'hindlog.breadcrumb': { level: 'off' } } }], [{}]])(
    'names no element that breadcrumbs would not (%j)',
    async (options) => {
      const tab = await open(options);
      if (!Object.keys(options).length) await tab.evaluate(() => save.setAttribute('data-hindlog-ignore', ''));
      const [type, target, held] = await tab.evaluate(storedIn, 'click', 'save', {});
      expect([type, target ?? null, held]).toEqual(['click', null, []]);
    },
  );

  test.each(['info', 'debug'])('leaves neither what was typed nor how much, at level %s', async (level) => {
    const tab = await open({ level });
    const records = await tab.evaluate(() => {
      for (const key of [...'hunter2', 'Backspace', 'Enter', 'Shift', 'Tab', 'x'])
        card.dispatchEvent(new KeyboardEvent('keydown', { key, code: `Key${key}`, bubbles: true }));
      log.error('e');
      return kit.all(ring);
    });
    const target = 'body > input#card';
    expect(records.slice(0, -1).map(({ fields, repeats = 1 }) => [fields, repeats])).toEqual([
      [{ target }, 1],
      [{ target, key: 'Enter' }, 1],
      [{ target }, 1],
    ]);
  });
});

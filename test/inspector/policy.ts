import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openPage, ROWS } from './driver.ts';
import { record } from '../support/capture.ts';
import { ndjson } from '../tree/support.ts';

export function testPolicy(web) {
  test('under a strict policy, maps a real stack, reads gzip, and keeps log text as text', async () => {
    web.server.serve('/fail.js', 'window.fail = () => new Error("broken");');
    const { tab, sees } = await openPage(web, '/fail.js');
    const map = { version: 3, sources: ['source.ts'], names: [], mappings: 'AAMA' };
    web.server.serve('/fail.js.map', JSON.stringify(map), 'application/json');
    const click = (selector) => tab.evaluate((wanted) => ui.find(wanted).click(), selector);

    const refusal = await tab.evaluate((logged) => {
      // Set before the element is defined, as a framework may do.
      document.body.append(Object.assign(document.createElement('hindlog-inspector'), { ring: ui.memoryRingOf([]) }));
      ui.defineInspector();
      const { name, message, stack } = fail();
      ui.inspector().ring.write({ ...logged, level: 'error', error: { name, message, stack } });
      try {
        ui.inspector().ring = 5;
      } catch (error) {
        return error.message;
      }
    }, record(1));
    expect(refusal).toContain("the inspector's ring cannot be 5");
    await sees(ROWS).toHaveLength(1);
    await click(ROWS);
    await sees('.frames').toEqual([expect.stringContaining('source.ts:7:1')]);

    const html = '<img src=x onerror=alert(1)>';
    const everywhere = {
      message: html,
      logger: html,
      source: html,
      session: `${html}s`,
      task: html,
      action: html,
      fields: { [html]: html, user: html, release: html },
      page: { url: html, userAgent: html, [html]: html },
    };
    const error = { name: html, message: html, stack: html };
    const packed = [...gzipSync(ndjson([record(1, { ...everywhere, status: 'failed', level: 'error', error })]))];
    await tab.evaluate((bytes, name) => ui.inspector().open([new File([new Uint8Array(bytes)], name)]), packed, html);
    for (const view of ['problems', 'records', 'tasks', 'durations']) {
      await click(`#tab-${view}`);
      await sees(`${ROWS} .name`).toEqual([view === 'problems' ? `${html}: ${html}` : html]);
      await click(ROWS);
      await sees('.chain .thrown').toEqual([`${html}: ${html}`]);
    }
    const found = await tab.evaluate(() => [
      ui.findAll('img').length,
      kit.violations,
      ui.find('.body > *').offsetHeight,
    ]);
    expect(found).toEqual([0, [], 24]);
  });
}

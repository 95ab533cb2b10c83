import { getLogger, shutdown } from 'hindlog';
import { start } from 'hindlog/browser';
import { remoteLevels, ship } from 'hindlog/http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { printedBy } from '../../docs/examples.ts';
import { samplesIn } from '../../package/project.ts';
import { all, capture, collector } from '../../support/capture.ts';

test("the README's first sample does nothing on a server", async () => {
  const fetch = vi.spyOn(globalThis, 'fetch');
  expect(await printedBy(samplesIn('README.md', 'js')[0])).toBe('');
  expect(fetch).not.toHaveBeenCalled();
});

test("a page's set-up leaves the server's own configuration alone", async () => {
  const server = capture();
  const { ring, stop } = start({ level: 'error' });
  const shipper = ship(ring, { url: '/logs' });
  const levels = remoteLevels({ url: '/levels' });
  getLogger('server').info('rendering');
  expect([await shipper.flush(), await levels.refresh(), await all(ring)]).toEqual([true, false, []]);
  await stop();
  getLogger('server').info('rendered');
  expect(server.messages()).toEqual(['rendering', 'rendered']);
});

test('bad options throw there too', () => {
  expect(() => start({ level: 'loud' })).toThrow(/level/);
});

test('with sinks of its own, start() runs on a server', () => {
  onTestFinished(shutdown);
  const sink = collector();
  start({ console: false, sinks: [sink] });
  getLogger('job').info('running');
  expect(sink.messages()).toContain('running');
});

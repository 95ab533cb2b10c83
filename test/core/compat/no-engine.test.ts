// A library that imports only `hindlog/api`, in an app that runs an earlier release.
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { buildRelease, HAS_HISTORY, RELEASES } from '../../browser/support/release.ts';
import { collector } from '../../support/capture.ts';
import { AS_SCRIPT, forgetCopies, loaderOf, loaderOfEntry } from '../../support/copies.ts';

if (!HAS_HISTORY) console.log("Left out: hindlog/api under earlier releases, which this clone's history lacks.");

let loadApi;
let loadCore;
let warn;
beforeAll(async () => {
  [loadApi, loadCore] = await Promise.all(['api', 'core'].map(loaderOfEntry));
});
beforeEach(() => {
  forgetCopies();
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => void vi.restoreAllMocks());

test('with no app at all, or one of today, it prints nothing', () => {
  loadApi().getLogger('lib').error('early');
  const sink = collector();
  loadCore().configure({ sinks: [sink] });
  expect([sink.messages(), warn.mock.calls]).toEqual([['early'], []]);
});

describe.runIf(HAS_HISTORY).each(Object.entries(RELEASES))('under an app of %s', (_, commit) => {
  let loadApp;
  beforeAll(async () => {
    loadApp = loaderOf(await buildRelease(['core'], AS_SCRIPT, commit));
  });

  describe.each(['library app configure', 'app library configure', 'app configure library'])(
    'in the order %s',
    (order) => {
      function begin() {
        const [app, log, sink] = [loadApp(), loadApi().getLogger('lib'), collector()];
        const steps = {
          library: () => log.info('from the library', { iban: 'S3CRET' }),
          app: () => app.getLogger('app').info('from the app'),
          configure: () => app.configure({ sinks: [sink], redact: { keys: ['iban'] } }),
        };
        for (const name of order.split(' ')) steps[name]();
        return { app, log, sink };
      }

      test('one warning says that its records are not delivered, and the app is unharmed', () => {
        const { app, log, sink } = begin();
        expect(app.getLogger('app').action('outer', {}, () => log.action('inner', () => 7))).toBe(7);
        log.error('again');
        app.configure({ sinks: [sink] });
        expect(sink.messages()).toEqual(['from the app', 'outer', 'outer']);
        expect(warn.mock.calls).toEqual([[expect.stringMatching(/hindlog\/api are not delivered.*Upgrade/)]]);
      });

      test("today's `hindlog`, in any bundle of the page, delivers them under the app's rules", () => {
        const { log, sink } = begin();
        loadCore().getLogger();
        log.info('later');
        expect(sink.messages()).toEqual(['from the app', 'from the library', 'later']);
        expect(sink.records[1].fields).toEqual({ iban: '[redacted]' });
      });
    },
  );
});

import 'fake-indexeddb/auto';
import fc from 'fast-check';
import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { createKeeper } from '../../../src/browser/crashes/keeper.ts';
import { createUpdates } from '../../../src/browser/crashes/updates.ts';
import { getShared } from '../../../src/core/internal.ts';
import { capture, SEEDED } from '../../support/capture.ts';

test('whatever comes and goes, each held record that counts is stored, within a bound', () => {
  const step = fc.record({
    kind: fc.constantFrom('hold', 'open', 'open', 'end', 'end', 'fail', 'restart'),
    count: fc.oneof(fc.nat(5), fc.nat(600)),
    size: fc.constantFrom(0, 0, 600),
  });
  const log = getLogger('app');
  const { pipeline } = getShared();
  fc.assert(
    fc.property(fc.array(step, { minLength: 30, maxLength: 40 }), (steps) => {
      capture({ tracking: true });
      pipeline.clear();
      const updates = createUpdates({ epoch: 0 }, false);
      const keeper = createKeeper('id');
      let entry;
      const parts = new Map();
      const store = {
        put: (value, key) => (key === 'id' ? (entry = value) : parts.set(key[1], value)),
        delete: (key) => (Array.isArray(key) ? parts.delete(key[1]) : parts.clear()),
      };
      const actions = [];
      for (const { kind, count, size } of steps) {
        if (kind === 'fail') log.error('e');
        else if (kind === 'restart') updates.restart();
        else if (kind === 'end') actions.splice(count % (actions.length || 1), 1)[0]?.succeed();
        else {
          const logger = kind === 'hold' ? log : actions[actions.push(log.startAction('a')) - 1];
          for (let n = 0; n < count; n++) logger.debug('m', { text: 'x'.repeat(size) });
        }
        // As it reaches the watchdog.
        keeper.apply(JSON.parse(JSON.stringify(updates.next({}, { actions: [] }))));
        keeper.write(store);
        const { held, omitted, tail } = entry;
        const stored = [...parts.values(), tail].flat();
        const lines = new Map(stored);
        expect(held.filter((number) => !lines.has(number))).toEqual([]);
        expect(held.map((number) => lines.get(number))).toEqual(keeper.lines());
        expect(held.length + omitted).toBe(pipeline.held.count);
        expect(stored.reduce((sum, [, line]) => sum + line.length, 0)).toBeLessThan(600_000);
      }
    }),
    { ...SEEDED, numRuns: 10 },
  );
});

import 'fake-indexeddb/auto';
import fc from 'fast-check';
import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { createHeldArea } from '../../../src/browser/crashes/held-area.ts';
import { getShared } from '../../../src/core/internal.ts';
import { capture, SEEDED } from '../../support/capture.ts';

test('whatever comes and goes, each held record that counts is stored, within a bound', () => {
  const step = fc.record({
    kind: fc.constantFrom('hold', 'open', 'open', 'end', 'end', 'fail'),
    count: fc.oneof(fc.nat(5), fc.nat(600)),
    size: fc.constantFrom(0, 0, 600),
  });
  const log = getLogger('app');
  const { pipeline } = getShared();
  fc.assert(
    fc.property(fc.array(step, { minLength: 30, maxLength: 40 }), (steps) => {
      capture({ tracking: true });
      pipeline.clear();
      const area = createHeldArea(pipeline, 'id');
      const parts = new Map();
      const store = {
        put: (part, [, key]) => parts.set(key, part),
        delete: (key) => (Array.isArray(key) ? parts.delete(key[1]) : parts.clear()),
      };
      const actions = [];
      for (const { kind, count, size } of steps) {
        if (kind === 'fail') log.error('e');
        else if (kind === 'end') actions.splice(count % (actions.length || 1), 1)[0]?.succeed();
        else {
          const logger = kind === 'hold' ? log : actions[actions.push(log.startAction('a')) - 1];
          for (let n = 0; n < count; n++) logger.debug('m', { text: 'x'.repeat(size) });
        }
        const { held, omitted, tail } = area.write(store);
        const stored = [...parts.values(), tail].flat();
        const lines = new Map(stored);
        expect(held.filter((number) => !lines.has(number))).toEqual([]);
        expect(held.length + omitted).toBe(pipeline.held.count);
        expect(stored.reduce((sum, [, line]) => sum + line.length, 0)).toBeLessThan(600_000);
      }
    }),
    { ...SEEDED, numRuns: 10 },
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecentIds } from '../../src/node/collector/recent-ids.ts';
import { SEEDED } from '../support/capture.ts';

test('ids are known in whatever order they came', () => {
  const seq = fc.oneof(fc.integer({ min: -2, max: 20 }), fc.constantFrom(0.5, Infinity, -Infinity));
  fc.assert(
    fc.property(fc.array(fc.record({ source: fc.constantFrom('a', 'b'), seq }), { size: 'medium' }), (records) => {
      const [ids, model] = [new RecentIds(), new Set()];
      for (const record of records) {
        const id = `${record.source}:${record.seq}`;
        expect(ids.has(record)).toBe(model.has(id));
        ids.add(record);
        model.add(id);
      }
    }),
    SEEDED,
  );
});

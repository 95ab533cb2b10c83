import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Log } from '../../../src/inspector/data/log.ts';
import { createStoryCache } from '../../../src/inspector/data/story-cache.ts';
import { storyOf } from '../../../src/problems/story.ts';
import { record, SEEDED } from '../../support/capture.ts';

const entry = fc.record({
  kind: fc.constantFrom({}, {}, { level: 'debug', released: true }, { level: 'error' }),
  session: fc.constantFrom('s1', 's1', 's2'),
  source: fc.constantFrom('page', 'worker'),
  task: fc.constantFrom(undefined, 't1', 't2'),
  time: fc.nat(50),
});

test('a story is that of the whole log while the log grows, and is not looked for again without cause', () => {
  fc.assert(
    fc.property(fc.array(entry, { minLength: 10, maxLength: 40 }), (entries) => {
      const [log, cached] = [new Log(), createStoryCache()];
      let failure, before;
      for (const [seq, { kind, ...rest }] of entries.entries()) {
        log.add(record(seq, { ...rest, ...kind }));
        failure ??= log.records.find(({ level }) => level === 'error');
        if (!failure) continue;
        const story = cached(failure, log);
        expect(story).toEqual(storyOf(failure, log.records));
        if (rest.session !== failure.session && !story.tasks.includes(rest.task)) expect(story).toBe(before);
        before = story;
      }
    }),
    SEEDED,
  );
});

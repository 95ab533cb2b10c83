import { idOf } from '../groups.js';
import type { Stories } from './clues.js';

/** At most `max` of a problem's stories. A hash picks them, so they are as good as random and the same in each run. */
export function sampleOf(stories: Stories, max = Infinity): Stories {
  if (stories.size <= max) return stories;
  const ranked = Array.from(stories, ([key, end]) => ({ key, end, rank: idOf(key) }));
  ranked.sort((a, b) => (a.rank < b.rank ? -1 : 1));
  return new Map(ranked.slice(0, max).map(({ key, end }) => [key, end]));
}

// Finds what a problem's stories have in common that those of the other problems lack.
// Chance is judged by Fisher's exact test, with Bonferroni's correction for all that was tried. Healthy sessions will not
// do for the comparison: they release no debug records.

import type { Clue } from '../problem.js';
import { logChance } from './fisher.js';
import type { Name, StoryEnd, Trails } from './trails.js';

/** One story for each session, by its trail's key. A session that fails a hundred times is still one witness. */
export type Stories = ReadonlyMap<string, StoryEnd>;

const MIN_STORIES = 5;
const MIN_SHARE = 0.5;
const MIN_RATIO = 3;
/** How often chance alone may give a problem any clue at all. */
const MAX_CHANCE = 0.01;
const MAX_CLUES = 8;

function countTraits(stories: Stories, trails: Trails): Map<Name, number> {
  const counts = new Map<Name, number>();
  for (const [key, end] of stories)
    for (const name of trails.namesIn(key, end)) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

const rounded = (share: number): number => Math.round(share * 1e4) / 1e4;

/** Being on a page and having gone to it are one clue. */
function withoutEchoes(clues: readonly Clue[]): Clue[] {
  const echoes = clues
    .map(({ text }) => /^were on (.*)/.exec(text))
    .map((page) => page && `had "navigation to ${page[1]}" before`);
  return clues.filter(({ text }) => !echoes.includes(text));
}

/** The clues of each problem, strongest first, given the stories of all. */
export function findClues(problems: readonly Stories[], trails: Trails): Clue[][] {
  if (problems.length < 2) return problems.map(() => []);
  const totals = new Map<Name, number>();
  const problemsOfSession = new Map<string, number>();
  let allStories = 0;
  const common = problems.map((stories) => {
    allStories += stories.size;
    for (const key of stories.keys()) problemsOfSession.set(key, (problemsOfSession.get(key) ?? 0) + 1);
    const counts = countTraits(stories, trails);
    for (const [name, count] of counts) totals.set(name, (totals.get(name) ?? 0) + count);
    return stories.size < MIN_STORIES ? [] : [...counts].filter(([, count]) => count >= MIN_SHARE * stories.size);
  });
  const frequent = [...totals.values()].filter((total) => total >= MIN_SHARE * MIN_STORIES);

  return problems.map((stories, index) => {
    const { size } = stories;
    const others = allStories - size;
    if (!common[index]!.length || !others) return [];
    // The stories of one session are much alike, so the others count for as many as they have sessions.
    const witnesses =
      problemsOfSession.size - [...stories.keys()].filter((key) => problemsOfSession.get(key) === 1).length;
    // Bonferroni's correction, over every trait that is in enough of the log's stories to have been a clue here.
    const tried = frequent.filter((total) => total >= MIN_SHARE * size).length;

    const found = common[index]!.flatMap(([name, hits]) => {
      const otherHits = totals.get(name)! - hits;
      if (hits * others < MIN_RATIO * otherHits * size) return [];
      const chance = logChance(hits, size, hits + Math.round((otherHits * witnesses) / others), size + witnesses);
      if (!(chance <= Math.log(MAX_CHANCE / tried))) return [];
      return { chance, clue: { text: name.text, share: rounded(hits / size), elsewhere: rounded(otherHits / others) } };
    });
    found.sort((a, b) => a.chance - b.chance || (a.clue.text < b.clue.text ? -1 : 1));
    return withoutEchoes(found.map(({ clue }) => clue)).slice(0, MAX_CLUES);
  });
}

/** As in `94% had "restored draft {id}" before (3% elsewhere)`. */
export function clueText({ text, share, elsewhere }: Clue): string {
  // 100% and 0% mean all and none.
  const percent = (part: number): string =>
    part > 0 && part < 0.005 ? '<1%' : `${part < 1 ? Math.min(99, Math.round(part * 100)) : 100}%`;
  return `${percent(share)} ${text} (${percent(elsewhere)} elsewhere)`;
}

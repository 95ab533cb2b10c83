// Decides which fingerprints are one problem, where a single failure cannot show it.

import { type Fingerprint, keyOf, type Shape } from './fingerprint.js';
import { createSpots } from './spots.js';

/** Messages that differ in one word are one problem once there are this many, or two from one place in a script. */
const MIN_VARIANTS = 4;
const MAX_ALIASES = 100_000;

/** The keys that one more `*` would give, each with the number of variants that it takes. */
function widerKeys({ scope, words, variants }: Shape): [key: string, needed: number][] {
  if (!variants && words.filter((word) => word !== '*').length < 3) return [];
  return words.flatMap((word, index): [string, number][] => {
    const needed = variants?.[index] ?? MIN_VARIANTS;
    if (word === '*' || needed === Infinity) return [];
    const wider = words.map((each, at) => (at === index ? '*' : each));
    const joined = variants ? wider : wider.filter((each, at) => each !== '*' || wider[at - 1] !== '*');
    return [[keyOf(scope, joined), needed]];
  });
}

export interface Groups {
  /** Returns the key to count a failure under. */
  add(fingerprint: Fingerprint): string;
  /** The key of the problem that those counts belong to, by all that is known now. */
  resolve(key: string): string;
}

const withCause = (key: string, cause: string): string => `${key}\ncaused by\n${cause}`;

/** Whether a problem is part of one with one more `*`, which a longer log has shown. Both are given by their ids. */
export type BelongsTo = (id: string, widerId: string) => boolean;

export function createGroups(belongsTo?: BelongsTo): Groups {
  const shapes = new Map<string, Shape>();
  const variants = new Map<string, Shape[]>();
  /** Keys whose `*` was found to stand for a name. */
  const learned = new Set<string>();
  /** For each alias, the keys that have it. */
  const owners = new Map<string, Set<string>>();
  const spots = createSpots();
  /** The two halves of each key with a cause, which are resolved apart. */
  const halves = new Map<string, [key: string, cause: string]>();

  const learnedKey = (shape: Shape): string | undefined => widerKeys(shape).find(([key]) => learned.has(key))?.[0];

  function learn(shape: Shape): void {
    for (const [key, needed] of widerKeys(shape)) {
      const others = variants.get(key) ?? [];
      const sharesPlace = !!shape.position && others.some(({ position }) => position === shape.position);
      variants.set(key, [...others, shape]);
      if (sharesPlace || others.length + 1 >= needed) return void learned.add(key);
    }
  }

  /** A release without maps, or an engine that tells less, joins the only problem that it can be. */
  function resolve(given: string): string {
    const pair = halves.get(given);
    if (pair) return withCause(resolve(pair[0]), resolve(pair[1]));
    const key = spots.resolve(given) ?? given;
    const [owner, another] = new Set(Array.from(owners.get(key) ?? [], resolve));
    if (owner !== undefined && another === undefined) return owner;
    const shape = shapes.get(key);
    if (!shape) return key;
    const toldKey = belongsTo && widerKeys(shape).find(([wider]) => belongsTo(idOf(key), idOf(wider)))?.[0];
    return learnedKey(shape) ?? toldKey ?? key;
  }

  function addOne({ key, aliases = [], shape, spot }: Fingerprint): string {
    for (const alias of aliases)
      if (!owners.get(alias)?.add(key) && owners.size < MAX_ALIASES) owners.set(alias, new Set([key]));
    if (spot) return spots.add(key, spot);
    if (!shape || shapes.has(key)) return key;
    const wider = learnedKey(shape);
    if (wider !== undefined) return wider;
    shapes.set(key, shape);
    learn(shape);
    return key;
  }

  function add(fingerprint: Fingerprint): string {
    const key = addOne(fingerprint);
    if (!fingerprint.cause) return key;
    const cause = add(fingerprint.cause);
    halves.set(withCause(key, cause), [key, cause]);
    return withCause(key, cause);
  }

  return { add, resolve };
}

/** Twelve hexadecimal digits, from two 32-bit FNV-1a hashes with different multipliers. */
export function idOf(key: string): string {
  let [a, b] = [0x811c9dc5, 0x811c9dc5];
  for (let at = 0; at < key.length; at++) {
    a = Math.imul(a ^ key.charCodeAt(at), 0x01000193);
    b = Math.imul(b ^ key.charCodeAt(at), 0x9e3779b1);
  }
  return [a, b].map((hash) => ((hash ^ (hash << 13)) >>> 8).toString(16).padStart(6, '0')).join('');
}

// Decides which fingerprints are one problem, where a single failure cannot show it.

import { type Fingerprint, keyOf, type Shape } from './fingerprint.js';

/** Messages that differ in one word are one problem once there are this many, or two from one place in a script. */
const MIN_VARIANTS = 4;
const MAX_ALIASES = 100_000;

/** The keys that one more `*` would give. */
function widerKeys({ scope, words }: Shape): string[] {
  if (words.filter((word) => word !== '*').length < 3) return [];
  return words.flatMap((word, index) => {
    const wider = words.map((each, at) => (at === index ? '*' : each));
    const joined = wider.filter((each, at) => each !== '*' || wider[at - 1] !== '*');
    return word === '*' ? [] : keyOf(scope, joined);
  });
}

export interface Groups {
  /** Returns the key to count a failure under. */
  add(fingerprint: Fingerprint): string;
  /** The key of the problem that those counts belong to, by all that is known now. */
  resolve(key: string): string;
}

export function createGroups(): Groups {
  const shapes = new Map<string, Shape>();
  const variants = new Map<string, Shape[]>();
  /** Keys whose `*` was found to stand for a name. */
  const learned = new Set<string>();
  /** For each alias, the keys that have it. */
  const owners = new Map<string, Set<string>>();

  const learnedKey = (shape: Shape): string | undefined => widerKeys(shape).find((key) => learned.has(key));

  function learn(shape: Shape): void {
    for (const key of widerKeys(shape)) {
      const others = variants.get(key) ?? [];
      const sharesPlace = !!shape.position && others.some(({ position }) => position === shape.position);
      variants.set(key, [...others, shape]);
      if (sharesPlace || others.length + 1 >= MIN_VARIANTS) return void learned.add(key);
    }
  }

  /** A release without maps, or an engine that tells less, joins the only problem that it can be. */
  function resolve(key: string): string {
    const [owner, another] = new Set(Array.from(owners.get(key) ?? [], resolve));
    if (owner !== undefined && another === undefined) return owner;
    const shape = shapes.get(key);
    return (shape && learnedKey(shape)) ?? key;
  }

  return {
    resolve,
    add({ key, aliases = [], shape }) {
      for (const alias of aliases)
        if (!owners.get(alias)?.add(key) && owners.size < MAX_ALIASES) owners.set(alias, new Set([key]));
      if (!shape || shapes.has(key)) return key;
      const wider = learnedKey(shape);
      if (wider !== undefined) return wider;
      shapes.set(key, shape);
      learn(shape);
      return key;
    },
  };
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

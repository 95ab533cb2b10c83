// Tells faults apart by their places in a minified script, where no function has a name that lasts.
// A place holds for one build only, so it is part of an id only where a build has two places for one key.

import { addTo } from '../read/add-to.js';
import { bareNameOf } from './culprit.js';
import type { Spot } from './fingerprint.js';
import { logCallOf } from './message.js';

/** Each is compared with each other one. */
const MAX_IN_FAMILY = 300;
/** How far apart engines put the column of one call whose name is not known, and of one statement in a named function. */
const [CALL_WIDTH, STATEMENT_WIDTH] = [24, 80];
/** The first engine that has words for a fault gives it its id. */
const ENGINES = [/Chrom(e|ium)\//, /Firefox\//, /AppleWebKit\//];
const UNKNOWN_ENGINE = -1;

/** What was seen of one key at one column, or of all those that turned out to be one place. */
interface Sighting {
  readonly key: string;
  readonly spot: Spot;
  readonly ids: string[];
  readonly engines: Set<number>;
  readonly builds: Set<string>;
  readonly calls: Set<string>;
}

export interface Spots {
  /** Returns the key to count a failure under. */
  add(key: string, spot: Spot): string;
  /** The problem's key for one that `add` gave. */
  resolve(id: string): string | undefined;
}

const overlap = <T>(a: Set<T>, b: Set<T>): boolean => [...a].some((each) => b.has(each));

function merge(sightings: readonly Sighting[]): Sighting {
  const all = <T>(pick: (each: Sighting) => Iterable<T>): T[] => sightings.flatMap((each) => [...pick(each)]);
  return {
    ...sightings[0]!,
    ids: all(({ ids }) => ids),
    engines: new Set(all(({ engines }) => engines)),
    builds: new Set(all(({ builds }) => builds)),
    calls: new Set(all(({ calls }) => calls)),
  };
}

/** Infinity for two places. */
function distance(place: Sighting, sighting: Sighting): number {
  const [a, b] = [place.spot, sighting.spot];
  if (!a.frame || !b.frame || a.frame.file !== b.frame.file || a.frame.line !== b.frame.line) return Infinity;
  const apart = Math.abs((a.frame.column ?? 0) - (b.frame.column ?? 0));
  if (!apart) return 0;
  // An engine has one column for one place.
  if (!place.engines.has(UNKNOWN_ENGINE) && overlap(place.engines, sighting.engines)) return Infinity;
  const [first, second] = [bareNameOf(a.frame), bareNameOf(b.frame)];
  if (a.callee && b.callee && a.callee !== b.callee) return Infinity;
  const width = first && first === second ? STATEMENT_WIDTH : (a.callee?.length ?? CALL_WIDTH) + 1;
  return apart <= width ? apart : Infinity;
}

function placesOf(sightings: Iterable<Sighting>): Sighting[] {
  const sorted = [...sightings].sort(
    (a, b) =>
      +a.spot.mayJoin - +b.spot.mayJoin ||
      Math.min(...a.engines) - Math.min(...b.engines) ||
      (a.ids[0]! < b.ids[0]! ? -1 : 1),
  );
  const places: Sighting[] = [];
  for (const sighting of sorted) {
    const distances = places.map((place) => distance(place, sighting));
    const least = Math.min(...distances);
    const at = distances.indexOf(least);
    if (least < Infinity) places[at] = merge([places[at]!, sighting]);
    else places.push(sighting);
  }
  return places;
}

/** One fault has one place in a build, and one wording in an engine. */
function areTwoFaults(a: Sighting, b: Sighting): boolean {
  if (a.spot.callee && b.spot.callee && a.spot.callee !== b.spot.callee) return true;
  if (a.builds.size && b.builds.size) return overlap(a.builds, b.builds);
  return overlap(a.engines, b.engines) || !overlap(a.calls, b.calls);
}

/** The problem's key for each id of one family. */
function settle(sightings: Iterable<Sighting>): Map<string, string> {
  const byKey = new Map<string, Sighting[]>();
  for (const place of placesOf(sightings)) addTo(byKey, place.key, place);

  const candidates = [...byKey].flatMap(([key, places]) => {
    const isSplit = places.some((a) => places.some((b) => a !== b && overlap(a.builds, b.builds)));
    if (!isSplit) return merge(places);
    return places.map((place) => {
      const { frame } = place.spot;
      return frame ? { ...place, key: `${key}\nat ${frame.file}:${frame.line}:${frame.column}` } : place;
    });
  });

  // An engine's own words join the only fault that they can be, unless other words could be that fault too.
  const faults: Sighting[] = [];
  for (const candidate of candidates) {
    const [only, another] = candidate.spot.mayJoin ? faults.filter((fault) => !areTwoFaults(fault, candidate)) : [];
    const isRival = (other: Sighting): boolean =>
      other !== candidate && other.spot.mayJoin && areTwoFaults(other, candidate) && !areTwoFaults(other, only!);
    if (only && !another && !candidates.some(isRival)) faults[faults.indexOf(only)] = merge([only, candidate]);
    else faults.push(candidate);
  }
  return new Map(faults.flatMap(({ ids, key }) => ids.map((id) => [id, key] as const)));
}

interface Family {
  readonly sightings: Map<string, Sighting>;
  settled?: Map<string, string> | undefined;
}

export function createSpots(): Spots {
  const families = new Map<string, Family>();
  const familyOf = new Map<string, Family>();
  return {
    add(key, spot) {
      const { frame, record } = spot;
      const family = families.get(spot.family) ?? { sightings: new Map<string, Sighting>() };
      families.set(spot.family, family);
      const id = `spot ${key}\n${frame?.file}:${frame?.line}:${frame?.column}`;
      let sighting = family.sightings.get(id);
      if (!sighting) {
        if (family.sightings.size >= MAX_IN_FAMILY) return key;
        sighting = { key, spot, ids: [id], engines: new Set(), builds: new Set(), calls: new Set() };
        family.sightings.set(id, sighting);
        familyOf.set(id, family);
      }
      const { release } = record.fields;
      sighting.engines.add(ENGINES.findIndex((engine) => engine.test(record.page?.userAgent ?? '')));
      if (sighting.calls.size < MAX_IN_FAMILY) sighting.calls.add(logCallOf(record));
      if (frame) sighting.builds.add(frame.file!);
      if (frame && typeof release === 'string') sighting.builds.add(release);
      family.settled = undefined;
      return id;
    },
    resolve(id) {
      const family = familyOf.get(id);
      return family && (family.settled ??= settle(family.sightings.values())).get(id);
    },
  };
}

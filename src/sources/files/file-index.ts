// The index of one log file: a digest of each run of its records, packed so that a month of them fits in memory.

import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { LogRecord } from '../../core/index.js';
import type { SavedTrails } from '../../problems/clues/trails.js';
import type { SessionSummary } from '../../problems/sessions.js';
import type { Failures } from '../source.js';
import { Digest } from './digest.js';

/** Each question unpacks only the member that it needs. */
export interface Part {
  readonly start: number;
  readonly end: number;
  readonly count: number;
  readonly landmarks: readonly SessionSummary[];
  readonly failures: Uint8Array;
  readonly marks: Uint8Array;
  readonly trails: Uint8Array;
}

/** These bound the memory that one part takes, to make or to read. */
const MAX_RECORDS = 50_000;
const MAX_EVIDENCE = 5000;

/** zlib's result can be a view of a larger buffer, which would stay alive with it. */
const pack = (data: string | Buffer): Uint8Array => new Uint8Array(deflateRawSync(data, { level: 1 }));

function partOf({ start, end, count, evidence, sessions, landmarks, marks, trails }: Digest): Part {
  const failures: Failures = { records: evidence, sessions, count };
  return {
    start,
    end,
    count,
    landmarks,
    failures: pack(JSON.stringify(failures)),
    marks: pack(marks),
    trails: pack(serialize(trails)),
  };
}

export async function buildIndex(batches: AsyncIterable<readonly LogRecord[]>): Promise<Part[]> {
  const parts: Part[] = [];
  let digest = new Digest();
  for await (const batch of batches) {
    for (const record of batch) {
      digest.add(record);
      if (digest.count < MAX_RECORDS && digest.evidence.length < MAX_EVIDENCE) continue;
      parts.push(partOf(digest));
      digest = new Digest();
    }
  }
  return digest.count ? [...parts, partOf(digest)] : parts;
}

export const failuresIn = (part: Part): Failures => JSON.parse(inflateRawSync(part.failures).toString()) as Failures;

export const marksIn = (part: Part): Buffer => inflateRawSync(part.marks);

export const trailsIn = (part: Part): SavedTrails => deserialize(inflateRawSync(part.trails)) as SavedTrails;

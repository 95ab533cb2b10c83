// The ways to group a failure. The first that applies decides, and docs/problems.md lists them in the same order.

import type { Evidence, Fingerprint, Strategy } from '../fingerprint.js';
import { byCause } from './cause.js';
import { byCrash } from './crash.js';
import { byDomException } from './dom-exception.js';
import { byErrorCode } from './error-code.js';
import { byFunction } from './function.js';
import { byGivenFingerprint } from './given-fingerprint.js';
import { byLibraryCaller } from './library-caller.js';
import { byLogCall } from './log-call.js';
import { byMessage } from './message.js';
import { byRequest } from './request.js';
import { byStaleChunk } from './stale-chunk.js';
import { byStatus } from './status.js';
import { byWasmTrap } from './wasm-trap.js';

const STRATEGIES: readonly Strategy[] = [
  byCrash,
  byGivenFingerprint,
  byStaleChunk,
  byRequest,
  byWasmTrap,
  byCause,
  byStatus,
  byErrorCode,
  byFunction,
  byDomException,
  byLibraryCaller,
  byMessage,
];

function firstAnswer(evidence: Evidence, at: number): Fingerprint {
  const strategy = STRATEGIES[at];
  // What remains has no error, and every record has a log call.
  if (!strategy) return byLogCall(evidence);
  const rest = (each: Evidence): Fingerprint => firstAnswer(each, at + 1);
  return strategy(evidence, rest, fingerprintOf) ?? rest(evidence);
}

export function fingerprintOf(evidence: Evidence): Fingerprint {
  return firstAnswer(evidence, 0);
}

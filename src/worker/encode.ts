import type { Line } from '../core/backlog.js';
import { RANK } from '../core/level.js';
import type { Scope, Step } from '../core/state.js';
import { type Chain, MAX_CHAIN, type WireScope, type WireStep } from './protocol.js';

/** Steps without a record are dropped after errors: they are small, and decide the fate of many records. */
export const STEP_RANK = RANK.error + 1;

function chainOf(innermost: Scope | undefined): Chain | undefined {
  const chain: WireScope[] = [];
  for (let scope = innermost; scope; scope = scope.parent) {
    if (!scope.closed)
      chain.push({ id: scope.id, rules: scope.rules, task: scope.task, lasting: scope.lasting || undefined });
  }
  // Past the limit, the scopes that matter most are those at the two ends.
  if (chain.length > MAX_CHAIN) chain.splice(MAX_CHAIN / 2, chain.length - MAX_CHAIN);
  return chain.length ? chain : undefined;
}

function toWire(step: Step): WireStep {
  switch (step.op) {
    case 'log': {
      const { record, scope, within, level } = step;
      if (!scope && level === undefined) return record;
      return { op: 'log', record, scope: chainOf(scope), within: chainOf(within), level };
    }
    case 'tell':
      return { op: 'tell', record: step.record };
    case 'fail':
      return { ...step, scope: chainOf(step.scope), within: chainOf(step.within) };
    default:
      return { op: step.op, scope: chainOf(step.scope) ?? [] };
  }
}

export function encodeStep(step: Step): Line {
  const text = JSON.stringify(toWire(step));
  return { text, size: text.length, rank: 'record' in step ? RANK[step.record.level] : STEP_RANK };
}

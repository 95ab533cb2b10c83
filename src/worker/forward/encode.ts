import type { LogRecord } from '../../core/index.js';
import type { Sized } from '../../core/for/sinks.js';
import type { Command, Scope } from '../../core/for/threads.js';
import { RANK } from '../../core/internal.js';
import { type Chain, MAX_CHAIN, type WireRecord, type WireScope, type WireCommand } from '../protocol.js';

/** Commands without a record are dropped after errors: they are small, and decide the fate of many records. */
export const COMMAND_RANK = RANK.error + 1;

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

function packRecord(record: LogRecord, sender: string): WireRecord {
  const { time, level, logger, message, fields, seq, source } = record;
  let rest: Record<string, unknown> | undefined = source === sender ? undefined : { source };
  for (const key in record) {
    const isListed =
      key === 'time' ||
      key === 'level' ||
      key === 'logger' ||
      key === 'message' ||
      key === 'fields' ||
      key === 'source' ||
      key === 'seq';
    if (!isListed) (rest ??= {})[key] = record[key as keyof LogRecord];
  }
  return rest ? [time, level, logger, message, fields, seq, rest] : [time, level, logger, message, fields, seq];
}

function toWire(command: Command, sender: string): WireCommand {
  switch (command.op) {
    case 'log': {
      const { scope, within, level, slow } = command;
      const record = packRecord(command.record, sender);
      if (!scope && level === undefined) return record;
      return {
        op: 'log',
        record,
        scope: chainOf(scope),
        within: chainOf(within),
        level,
        slow: slow === Infinity ? undefined : slow,
      };
    }
    case 'tell':
      return { op: 'tell', record: packRecord(command.record, sender) };
    case 'fail':
      return { ...command, scope: chainOf(command.scope), within: chainOf(command.within) };
    default:
      return { op: command.op, scope: chainOf(command.scope) ?? [] };
  }
}

export interface Encoded extends Sized {
  readonly wire: WireCommand;
  /** Commands of one kind are likely to have the same keys. */
  readonly kind: string;
}

/** It becomes text with the rest of its batch, which is quicker than one by one. Until then its size is a guess. */
export function encodeCommand(command: Command, sender: string): Encoded {
  const wire = toWire(command, sender);
  const size = command.op === 'log' ? command.size : JSON.stringify(wire).length;
  if (!('record' in command)) return { wire, kind: command.op, size, rank: COMMAND_RANK };
  const { level, status, template, message } = command.record;
  return { wire, kind: status === 'succeeded' ? status : (template ?? message), size, rank: RANK[level] };
}

// Takes a worker's commands in the page, against copies of the worker's scopes. Nothing from the wire is trusted.

import type { LogRecord } from '../../core/index.js';
import { adopt, type Command, joinTask, leaveScope, openScope, type Scope } from '../../core/for/threads.js';
import { type Draft, isObject, isRecord, type Shared } from '../../core/internal.js';
import { heedIgnored } from './ignored-errors.js';
import { createOpenActions, type OpenActions } from './open-actions.js';
import { type Chain, MAX_CHAIN, type WireRecord, type WireScope, type WireCommand } from '../protocol.js';

/** A TrackingLogger never ends, and a flood can drop the end of any scope. */
const MAX_SCOPES = 10_000;
/** What a worker may ask of the page's memory for one scope. */
const MAX_CAPACITY = 100_000;

export interface Mirror {
  readonly actions: OpenActions;
  /** Returns false, and does nothing, if the command is malformed. */
  take(command: unknown, size: number): boolean;
  /** Ends the scopes that the worker left open. */
  close(): void;
}

const isOptional = (value: unknown, type: string): boolean => value === undefined || typeof value === type;

function isScope(scope: unknown): boolean {
  if (!isObject(scope) || typeof scope.id !== 'number' || !isOptional(scope.task, 'string')) return false;
  const { rules } = scope;
  return (
    rules === undefined ||
    (isObject(rules) &&
      [rules.level, rules.capacity, rules.trigger].every((each) => typeof each === 'number' && each >= 0))
  );
}

function isChain(chain: unknown): boolean {
  return chain === undefined || (Array.isArray(chain) && chain.length <= MAX_CHAIN && chain.every(isScope));
}

function isCommand(command: unknown): command is Exclude<WireCommand, WireRecord> {
  if (!isObject(command)) return false;
  if (!isChain(command.scope) || !isChain(command.within)) return false;
  if (command.op === 'log' || command.op === 'tell') return isOptional(command.level, 'number');
  if (command.op === 'fail')
    return typeof command.time === 'number' && typeof command.source === 'string' && isOptional(command.task, 'string');
  return (command.op === 'end' || command.op === 'release' || command.op === 'discard') && !!command.scope;
}

function unpackRecord(wire: unknown, source: string): Draft | undefined {
  if (!Array.isArray(wire)) return undefined;
  const [time, level, logger, message, fields, seq, rest] = wire as unknown as WireRecord;
  const listed = { time, level, logger, message, fields, source, seq };
  const record = isObject(rest) ? { ...listed, ...rest } : listed;
  return isRecord(record) ? record : undefined;
}

/**
 * `sender` is the source at the other end. `rename` gives the name that the page knows a source by.
 * `threw` hears of each error or rejection that nothing caught there.
 */
export function createMirror(
  shared: Shared,
  sender: string,
  rename: (source: string) => string,
  threw: (message: string) => void,
): Mirror {
  const scopes = new Map<number, Scope>();
  const actions = createOpenActions(shared);
  const apply = heedIgnored((command) => shared.pipeline.submit(command));

  /** What the worker logged before a ring was cleared must not reach the ring, however late it comes. */
  function submit(command: Command, slow?: number): void {
    const cleared = shared.config.lastClear?.time;
    // A clear that lies in the future means that the clock was set back, and then times say nothing.
    if (cleared && 'record' in command && cleared <= Date.now()) {
      const { notes, ...record } = command.record;
      if (record.time <= cleared) return;
      if (record.time - (record.duration ?? 0) < cleared) command = { ...command, record: { ...record, fields: {} } };
    }
    if (actions.see(command, slow)) apply(command);
  }

  function leave(id: number): void {
    const scope = scopes.get(id);
    if (!scope) return;
    scopes.delete(id);
    if (scope.task) actions.forgetTask(scope.task);
    leaveScope(scope);
  }

  function enter(parent: Scope | undefined, { id, rules, task, lasting }: WireScope): Scope {
    let scope = scopes.get(id);
    if (!scope) {
      if (scopes.size >= MAX_SCOPES) leave(scopes.keys().next().value!);
      scope = task
        ? joinTask(task, parent)
        : openScope(
            parent,
            rules && { ...rules, capacity: Math.min(rules.capacity, MAX_CAPACITY) },
            undefined,
            !!lasting,
          );
      scopes.set(id, scope);
    }
    return scope;
  }

  const scopeOf = (chain: Chain | undefined): Scope | undefined => chain?.reduceRight(enter, undefined);

  function receive(wire: unknown): LogRecord | undefined {
    const record = unpackRecord(wire, sender);
    if (!record) return undefined;
    const isUncaught = record.logger === 'hindlog.uncaught' && record.level === 'error' && record.source === sender;
    if (isUncaught) threw(record.message);
    record.source = rename(record.source);
    if (shared.identity.session) record.session = shared.identity.session;
    return adopt(shared, record);
  }

  return {
    actions,
    take(command, size) {
      if (Array.isArray(command)) {
        const record = receive(command);
        if (record) submit({ op: 'log', record, size, remote: true });
        return !!record;
      }
      if (!isCommand(command)) return false;
      if (command.op === 'log' || command.op === 'tell') {
        const record = receive(command.record);
        if (!record) return false;
        if (command.op === 'tell') submit({ op: 'tell', record });
        else {
          const { scope, within, level, slow } = command;
          submit(
            {
              op: 'log',
              record,
              size,
              scope: scopeOf(scope),
              within: scopeOf(within),
              level,
              remote: true,
            },
            slow,
          );
        }
      } else if (command.op === 'fail') {
        submit({
          ...command,
          source: rename(command.source),
          scope: scopeOf(command.scope),
          within: scopeOf(command.within),
        });
      } else if (command.op === 'end') {
        if (command.scope[0]) leave(command.scope[0].id);
      } else {
        const scope = scopeOf(command.scope);
        if (scope) submit({ op: command.op, scope });
      }
      return true;
    },
    close() {
      for (const id of [...scopes.keys()].reverse()) leave(id);
    },
  };
}

// Takes commands one at a time: forwards them to the page, or applies them.
// Until the first configuration, engine/replay.ts diverts them to the journal.

import { outsideKnownZone, outsideZone } from '../host/zone.js';
import { isOff, RANK } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import type { Command, FailCommand, LogCommand, Observer, Pipeline, Shared } from '../shared/contract.js';
import { submitFault } from '../shared/diagnostics.js';
import { runSteps, stepsOf } from '../shared/steps.js';
import { createTracker } from '../tracking/tracker.js';
import { createDeliverer } from './deliver.js';
import { createRouter, reroute } from './route.js';

const MAX_QUEUE = 1000;

export function createPipeline(shared: Shared): Pipeline {
  const { config, dropped } = shared;
  const { routeOf, forgetRoutes } = createRouter(shared);
  const delivery = createDeliverer(shared, routeOf);
  const { deliver } = delivery;
  const observers: Observer[] = [];
  const tracker = createTracker(shared, deliver, notify);
  const steps = stepsOf(shared);
  /** Commands that came while another was being applied, each with the sink or filter that was running. */
  const queue: [Command, object | undefined][] = [];
  let phase: 'idle' | 'applying' | 'draining' = 'idle';

  function notify(record?: LogRecord, shown?: boolean): void {
    for (let index = 0; index < observers.length; index++) observers[index]!(record, shown);
  }

  function log(command: LogCommand, from: object | undefined): void {
    const { record } = command;
    const route = command.route && !command.route.stale ? command.route : routeOf(record.logger);
    const level = command.level ?? route.level;
    if (isOff(level)) return;
    const rank = RANK[record.level];
    const shown = rank >= level;
    if (rank >= RANK.error) runSteps(steps.error, record, command.url);
    tracker.track(command, rank, shown);
    notify(record, shown);
    if (shown) deliver(record, from, route.stale ? undefined : route);
  }

  function fail(command: FailCommand): void {
    const { logger, level } = command;
    if (typeof logger !== 'string' || !isOff(level ?? routeOf(logger).level)) tracker.apply(command);
  }

  /** `from` is the sink or filter that gave the command. It does not see its own records. */
  function apply(command: Command, from?: object): void {
    if (config.upstream) config.upstream.take(command, from);
    else if (command.op === 'log') log(command, from);
    else if (command.op === 'fail') fail(command);
    else if (command.op !== 'tell') tracker.apply(command);
    else if (command.resume) command.resume();
    else {
      if (RANK[command.record.level] >= RANK.error) runSteps(steps.error, command.record, undefined);
      deliver(command.record, command.skip ?? from);
    }
  }

  /** Keeps what a sink or filter logs until the current command is done, so every sink sees the same order. */
  function enqueue(command: Command): void {
    const from = delivery.running;
    const isLog = command.op === 'log';
    if (isLog && from) submitFault(shared, from, 'A sink or filter logs; it will not see its own records');
    const isFault = 'skip' in command;
    if ('record' in command && !isFault && (queue.length >= MAX_QUEUE || (phase === 'draining' && isLog)))
      dropped.loop++;
    else queue.push([command, from]);
  }

  function accept(command: Command): void {
    if (phase !== 'idle') return enqueue(command);
    try {
      phase = 'applying';
      apply(command);
      phase = 'draining';
      for (let at = 0; at < queue.length; at++) apply(...queue[at]!);
    } finally {
      phase = 'idle';
      if (queue.length) queue.length = 0;
    }
  }

  const pipeline: Pipeline = {
    submit: outsideKnownZone(accept),
    routeOf,
    forgetRoutes,
    earlyRoom: Infinity,
    held: tracker.held,
    observers,
    delivery,
    activate() {
      pipeline.earlyRoom = undefined;
      tracker.configured();
      outsideZone(() => reroute(shared));
    },
    clear() {
      tracker.clear();
      delivery.clear();
    },
  };
  return pipeline;
}

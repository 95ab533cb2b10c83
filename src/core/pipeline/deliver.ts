// Hands records to filters and sinks, and keeps their faults away from the caller and from each other.

import { printWarning } from '../host/globals.js';
import { RANK, rankOf } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import type { Delivery, Pipeline, Shared, SinkState } from '../shared/contract.js';
import { submitFault } from '../shared/diagnostics.js';
import { runSteps, stepsOf } from '../shared/steps.js';
import type { Filter } from '../sinks/sink.js';
import { isThenable, runFilters } from './filter.js';
import { createLoopGuard } from './loop-guard.js';

const MAX_PENDING = 100_000;

export interface Deliverer extends Delivery {
  /** Drops the writes that are being kept back. */
  readonly clear: () => void;
}

export function createDeliverer(shared: Shared, routeOf: Pipeline['routeOf']): Deliverer {
  const steps = stepsOf(shared);
  const loopGuard = createLoopGuard((dropped) => {
    shared.dropped.loop += dropped;
    // No one sink can be blamed, so it is told once for each configuration.
    submitFault(shared, shared.config.settings, 'A sink logs from its own asynchronous writes; the loop was cut');
  });

  function sinkFailed({ sink }: SinkState, error: unknown): void {
    shared.dropped.sink++;
    submitFault(shared, sink, 'A sink failed, and stats() counts what it misses from now on: {error}', { error });
  }

  function write(state: SinkState, record: LogRecord): void {
    deliverer.running = state.sink;
    try {
      if (state.pending.size >= MAX_PENDING) throw new RangeError(`${MAX_PENDING} of its writes have not finished`);
      const result = state.sink.write(record);
      if (isThenable(result)) {
        const written = Promise.resolve(result).catch((error: unknown) => sinkFailed(state, error));
        loopGuard.watch(state, written);
      }
    } catch (error) {
      sinkFailed(state, error);
    } finally {
      deliverer.running = undefined;
    }
  }

  /** Returns false if the sink does not want the record. */
  function writeIfWanted(state: SinkState, record: LogRecord, skip?: object, rest?: readonly Filter[]): boolean {
    try {
      const { level } = state.sink;
      const filters = rest ?? state.sink.filters;
      if (level !== undefined && RANK[record.level] < rankOf(level, "a sink's level")) return false;
      const passed = filters ? runFilters(shared, filters, record, skip, state) : record;
      if (!passed) return false;
      if (state.isAsync && loopGuard.checking()) loopGuard.withhold(record, () => write(state, passed));
      else write(state, passed);
    } catch (error) {
      sinkFailed(state, error);
    }
    return true;
  }

  const deliverer: Deliverer = {
    running: undefined,
    filtering: undefined,
    loopCheck: loopGuard.checking,
    clear: loopGuard.clear,
    deliver(record, skip, { filters, sinks } = routeOf(record.logger)) {
      if (runSteps(steps.deliver, record, undefined)) return;
      const passed = filters.length ? runFilters(shared, filters, record, skip) : record;
      let taken = false;
      if (passed) {
        for (const state of sinks) {
          // News of a loop would start it again.
          const isSkipped = state.sink === skip || (state.isAsync && skip === shared.config.settings);
          taken = (!isSkipped && writeIfWanted(state, passed, skip)) || taken;
        }
      }
      if (taken || record.logger !== 'hindlog.sink') return;
      // With no other sink to tell, the fault would go unseen.
      deliverer.running = deliverer;
      printWarning(record.message, 'error');
      deliverer.running = undefined;
    },
    continuation() {
      const { running, filtering } = deliverer;
      const past = (filters: readonly Filter[] = []): Filter[] => filters.slice(filters.indexOf(running as Filter) + 1);
      return (record) => {
        if (filtering) return void writeIfWanted(filtering, record, undefined, past(filtering.sink.filters));
        const { filters, sinks } = routeOf(record.logger);
        deliverer.deliver(record, undefined, { filters: past(filters), sinks });
      };
    },
  };
  return deliverer;
}

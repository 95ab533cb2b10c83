// Chrome's trace events: a process for each session, a thread for each source, and times in microseconds.

import type { LogRecord } from '../../core/index.js';
import { addTo } from '../../read/add-to.js';
import { sessionOf, sourceOf } from '../../read/records.js';
import { fieldsOf } from '../tasks/fields.js';
import type { Item } from '../tasks/gather.js';
import { jsonLine } from './json-line.js';
import { firstRecord, isAction, nameOf, outcomeOf, walk } from '../tasks/task.js';
import { type ActionSpan, placeSpans, spansOf } from '../tasks/timeline.js';

const micro = (ms: number): number => Math.round(ms * 1000);

function* eventsOf(items: readonly Item[]): Generator<object> {
  const spans = new Map<string, ActionSpan[]>();
  const instants = new Map<string, LogRecord[]>();
  const sessions = new Map<string, string>();
  for (const item of items) {
    walk('task' in item ? item.task.children : [item.record], (node) => {
      const source = isAction(node) ? node.source : sourceOf(node);
      if (!sessions.has(source)) sessions.set(source, sessionOf(firstRecord(node)) ?? source);
      if (!isAction(node)) addTo(instants, source, node);
    });
    if ('task' in item) for (const span of spansOf(item.task)) addTo(spans, span.action.source, span);
  }

  const pids = new Map<string, number>();
  let tid = 1;
  for (const [source, session] of sessions) {
    if (!pids.has(session)) {
      pids.set(session, pids.size + 1);
      yield { name: 'process_name', cat: '__metadata', ph: 'M', ts: 0, pid: pids.size, tid, args: { name: session } };
    }
    const pid = pids.get(session);
    // The slices of one thread must nest, so actions that ran side by side get threads of their own.
    const placed = placeSpans(spans.get(source) ?? []);
    const tracks = placed.reduce((most, { track }) => Math.max(most, track + 1), 1);
    for (let track = 0; track < tracks; track++) {
      const args = { name: track ? `${source} (${track + 1})` : source };
      yield { name: 'thread_name', cat: '__metadata', ph: 'M', ts: 0, pid, tid: tid + track, args };
    }
    for (const { span, track } of placed) {
      const { action, from, to } = span;
      const { task, logger } = action.start ?? action.end ?? firstRecord(action);
      const { error, notes, page } = action.end ?? {};
      const args = { status: outcomeOf(action), task, ...fieldsOf(action), error, notes, page };
      yield {
        name: nameOf(action),
        cat: logger || 'hindlog',
        ph: 'X',
        ts: from,
        dur: to - from,
        pid,
        tid: tid + track,
        args,
      };
    }
    for (const { message, logger, time, level, fields, error, page, released, task } of instants.get(source) ?? []) {
      const args = { level, task, fields, error, page, released };
      // The format allows 'i' too, but Chrome's DevTools drops it.
      yield { name: message, cat: logger || 'hindlog', ph: 'I', s: 't', ts: micro(time), pid, tid, args };
    }
    tid += tracks;
  }
}

export function* asTrace(items: readonly Item[]): Generator<string> {
  let before = '';
  yield '{"displayTimeUnit":"ms","traceEvents":[\n';
  for (const event of eventsOf(items)) {
    yield before + jsonLine(event);
    before = ',';
  }
  yield ']}\n';
}

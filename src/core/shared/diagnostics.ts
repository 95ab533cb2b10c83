// The toolkit's own records.

import { createRecord } from '../record/create.js';
import type { Level } from '../record/level.js';
import { fillMessage } from '../record/message.js';
import type { Draft } from '../record/record.js';
import { copyError } from '../sanitize/copy-error.js';
import { copyFields, createCopier } from '../sanitize/copy.js';
import type { Shared } from './contract.js';
import { stateIn } from './features.js';

export interface DiagnosticFields {
  readonly error?: unknown;
  readonly [key: string]: unknown;
}

/** A record on the logger `hindlog.<topic>`. */
export function createDiagnostic(
  { identity, config }: Shared,
  topic: string,
  message: string,
  fields: DiagnosticFields,
  level: Level = 'warn',
): Draft {
  const { redactor } = config.settings;
  const copier = createCopier(redactor);
  const error = 'error' in fields && copyError(fields.error, copier);
  const copied = copyFields(fields, { ...config.fields }, copier, 'error');
  const record = createRecord(identity, level, `hindlog.${topic}`, message, copied);
  if (error) record.error = error;
  fillMessage(record, redactor);
  return record;
}

export function reportedFaults(shared: Shared): WeakMap<object, Set<string>> {
  return stateIn(shared, 'reported.1', () => new WeakMap());
}

/** True the first time that `subject` is met with this `fault`. */
export function isNewFault(shared: Shared, subject: object, fault: string): boolean {
  const reported = reportedFaults(shared);
  const faults = reported.get(subject) ?? new Set();
  reported.set(subject, faults);
  return !faults.has(fault) && !!faults.add(fault);
}

/** Tells the other sinks of a fault of a sink or filter, the first time only. */
export function submitFault(shared: Shared, culprit: object, message: string, fields: { error?: unknown } = {}): void {
  if (!isNewFault(shared, culprit, message)) return;
  const record = createDiagnostic(shared, 'sink', message, fields, 'error' in fields ? 'error' : 'warn');
  shared.pipeline.submit({ op: 'tell', record, skip: culprit });
}

/** Tells every sink something about the toolkit itself. */
export function submitWarning(shared: Shared, topic: string, message: string, fields: DiagnosticFields): void {
  shared.pipeline.submit({ op: 'tell', record: createDiagnostic(shared, topic, message, fields) });
}

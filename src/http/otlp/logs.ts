import type { LogRecord } from '../../core/index.js';
import { idOf } from '../protocol.js';
import { commonAttributes, exceptionAttributes } from './attributes.js';
import { anyValue, hexId, keyValues, nanos } from './values.js';

const SEVERITY = { trace: 1, debug: 5, info: 9, warn: 13, error: 17, fatal: 21 };

export function logRecord(record: LogRecord): object {
  const { time, level, site, error } = record;
  const traceId = hexId(record.task, 32);
  return {
    timeUnixNano: nanos(time),
    observedTimeUnixNano: nanos(time),
    severityNumber: SEVERITY[level],
    severityText: level.toUpperCase(),
    body: anyValue(record.message),
    attributes: keyValues(record.fields, commonAttributes(record), error && exceptionAttributes(error), {
      'log.record.uid': idOf(record),
      'code.file.path': site?.file,
      'code.line.number': site?.line,
      'code.column.number': site?.column,
      'code.function.name': site?.function,
      'hindlog.template': record.template,
      'hindlog.parent': record.parent,
      'hindlog.status': record.status,
      'hindlog.duration': record.duration,
      'hindlog.notes': record.notes,
      'hindlog.repeats': record.repeats,
      'hindlog.deviceTime': record.deviceTime,
      'hindlog.released': record.released,
    }),
    traceId,
    spanId: traceId && hexId(record.action, 16),
  };
}

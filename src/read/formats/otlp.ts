// OTLP as JSON: what we send, and what an OpenTelemetry Collector's file exporter writes.

import { type Format, type FormatContext, listOf, objectOf, type Unknown, withoutUndefined } from './format.js';

/** Each takes four severity numbers, from 1. */
const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const STATUS_ERROR = [2, 'STATUS_CODE_ERROR'];

function valueOf(any: unknown): unknown {
  const { stringValue, boolValue, bytesValue, intValue, doubleValue, arrayValue, kvlistValue } = objectOf(any);
  if (arrayValue) return listOf(objectOf(arrayValue).values).map(valueOf);
  if (kvlistValue) return attributesOf(objectOf(kvlistValue).values);
  const number = intValue ?? doubleValue;
  if (number !== undefined) return Number.isFinite(Number(number)) ? Number(number) : number;
  return stringValue ?? boolValue ?? bytesValue ?? null;
}

function attributesOf(list: unknown): Unknown {
  return Object.fromEntries(listOf(list).map(({ key, value }) => [String(key), valueOf(value)]));
}

/** Nanoseconds are past what a number holds exactly. */
const microseconds = (nanos: unknown): number => Number(BigInt((nanos ?? 0) as string) / 1000n);

const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value ?? ''));

function take(attributes: Unknown, key: string): unknown {
  const value = attributes[key];
  delete attributes[key];
  return value;
}

/** The stack trace has the causes after it, which `hindlog.error` has too. */
function ownStack(trace: string, title: string, { cause, errors }: Unknown): string | undefined {
  const chained = cause !== undefined || Array.isArray(errors);
  const end = chained ? trace.slice(title.length).search(/\n(Suppressed|Caused by): /) : -1;
  const stack = end < 0 ? trace : trace.slice(0, title.length + end);
  if (!stack.startsWith(title)) return stack;
  const frames = stack.slice(title.length + 1);
  // Only V8 begins a stack with the title. For the others it was added.
  if (/^[^\n]*@/.test(frames) && !/^\s+at /m.test(frames)) return frames;
  return frames || !chained ? stack : undefined;
}

function takeError(attributes: Unknown): Unknown | undefined {
  if (!('exception.type' in attributes || 'exception.message' in attributes)) return undefined;
  const name = textOf(take(attributes, 'exception.type') ?? 'Error');
  const message = textOf(take(attributes, 'exception.message') ?? '');
  const trace = take(attributes, 'exception.stacktrace');
  const details = objectOf(take(attributes, 'hindlog.error'));
  const stack = typeof trace === 'string' ? ownStack(trace, message ? `${name}: ${message}` : name, details) : trace;
  return withoutUndefined({ name, message, stack, ...details });
}

/** Takes out of the attributes what a log record and a span both have. The rest are the fields. */
function takeCommon(attributes: Unknown): Unknown {
  const hasPage = typeof attributes['url.full'] === 'string' && typeof attributes['user_agent.original'] === 'string';
  return withoutUndefined({
    source: take(attributes, 'hindlog.source'),
    seq: take(attributes, 'hindlog.seq'),
    session: typeof attributes['session.id'] === 'string' ? take(attributes, 'session.id') : undefined,
    cancelled: take(attributes, 'hindlog.cancelled'),
    page: hasPage
      ? {
          url: take(attributes, 'url.full'),
          userAgent: take(attributes, 'user_agent.original'),
          ...objectOf(take(attributes, 'hindlog.page')),
        }
      : undefined,
  });
}

function takeSite(attributes: Unknown): Unknown | undefined {
  if (typeof attributes['code.file.path'] !== 'string' || typeof attributes['code.line.number'] !== 'number')
    return undefined;
  return withoutUndefined({
    file: take(attributes, 'code.file.path'),
    line: take(attributes, 'code.line.number'),
    column: take(attributes, 'code.column.number'),
    function: take(attributes, 'code.function.name'),
  });
}

/** Calls `read` for each log record or span, with the names of its scope and service. */
function readEach(
  value: Unknown,
  signal: 'Logs' | 'Spans',
  read: (item: Unknown, logger: unknown, service: string) => unknown[],
): unknown[] {
  return listOf(value[`resource${signal}`]).flatMap((group) => {
    const service = textOf(attributesOf(objectOf(group.resource).attributes)['service.name'] ?? 'otlp');
    return listOf(group[`scope${signal}`]).flatMap(({ scope, logRecords, spans }) =>
      listOf(logRecords ?? spans).flatMap((item) => read(item, objectOf(scope).name ?? '', service)),
    );
  });
}

function readLog(item: Unknown, logger: unknown, service: string, context: FormatContext): unknown[] {
  const [fields, body] = [attributesOf(item.attributes), valueOf(item.body)];
  const isOurs = 'hindlog.source' in fields;
  // A collector that tails a file sends each line as a body.
  const inner = isOurs ? [] : context.unwrap(body);
  if (inner.length) return inner;
  const time = (microseconds(item.timeUnixNano) || microseconds(item.observedTimeUnixNano)) / 1000;
  const named = textOf(item.severityText).toLowerCase();
  const record: Unknown = {
    time,
    level:
      LEVELS[Math.ceil(Number(item.severityNumber) / 4) - 1] ?? LEVELS.find((at) => named.startsWith(at)) ?? 'info',
    logger,
    message: textOf(body),
    fields,
    ...(isOurs ? {} : context.identify(service, time, item)),
    ...takeCommon(fields),
    error: takeError(fields),
    site: takeSite(fields),
    task: item.traceId || undefined,
    action: (isOurs && item.spanId) || undefined,
  };
  if (isOurs) take(fields, 'log.record.uid');
  for (const key of ['template', 'parent', 'status', 'duration', 'notes', 'repeats', 'released', 'deviceTime'])
    record[key] = take(fields, `hindlog.${key}`);
  return [record];
}

/** A span becomes its action's last record. */
function readSpan(span: Unknown, logger: unknown, service: string, context: FormatContext): unknown[] {
  const fields = attributesOf(span.attributes);
  const [start, end] = [microseconds(span.startTimeUnixNano), microseconds(span.endTimeUnixNano)];
  const events = listOf(span.events);
  const thrown = events.find(({ name }) => name === 'exception');
  const notes = events
    .filter((event) => event !== thrown)
    .map(({ timeUnixNano, name, attributes }) => ({
      elapsed: (microseconds(timeUnixNano) - start) / 1000,
      message: textOf(name),
      fields: attributesOf(attributes),
    }));
  const common = takeCommon(fields);
  const failed = STATUS_ERROR.includes(objectOf(span.status).code as number);
  if (common.source) take(fields, 'error.type');
  // The spans that one crash report ended all have that report's `seq`.
  const hasIdentity = common.source && !fields['hindlog.unfinished'];
  return [
    {
      time: end / 1000,
      level: failed ? 'error' : 'info',
      logger,
      message: span.name,
      fields,
      ...common,
      ...(hasIdentity ? {} : context.identify(service, end / 1000, span)),
      task: span.traceId,
      action: span.spanId,
      parent: span.parentSpanId || undefined,
      status: failed || common.cancelled ? 'failed' : 'succeeded',
      duration: (end - start) / 1000,
      error: thrown && takeError(attributesOf(thrown.attributes)),
      notes: notes.length ? notes : undefined,
    },
  ];
}

export const otlpLogs: Format = {
  name: 'OTLP',
  matches: (value) => Array.isArray(value.resourceLogs),
  read: (value, context) => readEach(value, 'Logs', (...item) => readLog(...item, context)),
};

export const otlpSpans: Format = {
  name: 'OTLP',
  matches: (value) => Array.isArray(value.resourceSpans),
  read: (value, context) => readEach(value, 'Spans', (...item) => readSpan(...item, context)),
};

// The JSON of pino (and bunyan, whose shape it took) and of winston, so that a server's log can stand beside ours.

import { isObject } from '../../core/internal.js';
import { withoutColors } from '../embedded.js';
import { type Format, type FormatContext, type Unknown, withoutUndefined } from './format.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
/** winston's own names, and syslog's. */
const OTHER_LEVELS = new Map(
  Object.entries({
    silly: 'trace',
    verbose: 'debug',
    http: 'info',
    notice: 'info',
    warning: 'warn',
    crit: 'fatal',
    critical: 'fatal',
    alert: 'fatal',
    emerg: 'fatal',
  }),
);
const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:[.,:](\d+))? ?(Z|[+-]\d\d:?\d\d)?$/;
const TRACE_KEYS = ['trace_id', 'traceId'];

function levelOf(level: unknown): string | undefined {
  if (typeof level === 'number') return LEVELS[Math.min(Math.max(Math.floor(level / 10), 1), 6) - 1];
  const name = withoutColors(String(level)).toLowerCase();
  return LEVELS.includes(name) ? name : OTHER_LEVELS.get(name);
}

/** Only forms that cannot be taken two ways. */
function timeOf(time: unknown, context: FormatContext): number {
  if (typeof time === 'number') return time;
  if (time === undefined) throw new Error('it has no time. Have the logger write a timestamp');
  const [, day, clock, fraction, zone] = (typeof time === 'string' && ISO_TIME.exec(time)) || [];
  if (!day) throw new Error('its time is neither ISO 8601 nor milliseconds');
  if (!zone) context.suspect('has a time with no zone. It is read as UTC, as are those after it');
  const whole = Date.parse(`${day}T${clock}${zone?.replace(/(\d\d):?(\d\d)/, '$1:$2') ?? 'Z'}`);
  return whole + Number(`${(fraction ?? '').padEnd(3, '0').slice(0, 3)}`);
}

function errorOf(value: unknown): Unknown | undefined {
  if (!isObject(value) || typeof value.message !== 'string') return undefined;
  const { type, name, ...rest } = value;
  const titled = typeof value.stack === 'string' ? /^[\w$.]+(?=[: \n])/.exec(value.stack)?.[0] : undefined;
  return { name: [name, type, titled].find((each) => typeof each === 'string') ?? 'Error', ...rest };
}

interface Line {
  readonly name: string;
  readonly time: unknown;
  readonly level: unknown;
  readonly logger: unknown;
  readonly message: unknown;
  readonly fields: Unknown;
}

function toRecord(
  { name, time, level, logger, message, fields }: Line,
  whole: Unknown,
  context: FormatContext,
): Unknown {
  const at = timeOf(time, context);
  const known = levelOf(level);
  const errorKey = ['err', 'error'].find((key) => errorOf(fields[key]));
  // winston's errors() format spreads an error over the line.
  const isSpread = !errorKey && typeof fields.stack === 'string';
  const error = errorKey ? errorOf(fields[errorKey]) : isSpread ? spreadError(fields.stack as string) : undefined;
  const traceKey = TRACE_KEYS.find((key) => typeof fields[key] === 'string' && /^[\da-f]{32}$/.test(fields[key]));
  const used = [errorKey, traceKey, isSpread && 'stack'];
  return {
    time: at,
    level: known ?? 'info',
    logger: typeof logger === 'string' ? logger : '',
    message: typeof message === 'string' ? message : (JSON.stringify(message) ?? error?.message ?? ''),
    fields: {
      ...Object.fromEntries(Object.entries(fields).filter(([key]) => !used.includes(key))),
      ...withoutUndefined({ level: known ? undefined : level, name: typeof logger === 'string' ? undefined : logger }),
    },
    ...context.identify(name, at, whole),
    error,
    task: traceKey && fields[traceKey],
  };
}

function spreadError(stack: string): Unknown {
  const [, name = 'Error', message = ''] = /^([\w$.]+)(?: \[\w+\])?(?:: ([^]*?))?(?:\n +at |$)/.exec(stack) ?? [];
  return { name, message, stack };
}

const hasLevel = ({ level }: Unknown): boolean => typeof level === 'string' || typeof level === 'number';

export const pino: Format = {
  name: "pino's",
  isLoose: true,
  matches: (value) =>
    hasLevel(value) && ('msg' in value || ('time' in value && (typeof value.level === 'number' || 'pid' in value))),
  read(value, context) {
    const { time, level, name: logger, pid, hostname, ...fields } = value;
    const key = 'msg' in fields ? 'msg' : 'message';
    const message = fields[key];
    delete fields[key];
    // bunyan's version of the format.
    if (fields.v === 0) delete fields.v;
    const name = [hostname ?? 'pino', pid]
      .filter((part) => part !== undefined)
      .map(String)
      .join(':');
    return [toRecord({ name, time: time ?? fields.timestamp, level, logger, message, fields }, value, context)];
  },
};

export const winston: Format = {
  name: "winston's",
  isLoose: true,
  matches: (value) => typeof value.level === 'string' && ('message' in value || 'timestamp' in value),
  read(value, context) {
    const { timestamp, level, message, ...fields } = value;
    const { label, service } = fields;
    if (typeof label === 'string') delete fields.label;
    const line = { name: typeof service === 'string' ? service : 'winston', level, message, fields };
    const logger = typeof label === 'string' ? label : '';
    return [toRecord({ ...line, logger, time: timestamp ?? fields['@timestamp'] ?? fields.time }, value, context)];
  },
};

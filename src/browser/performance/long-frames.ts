import { getLogger, type LogRecord } from '../../core/index.js';
import { addObserver, checkDuration, checkKeys, getShared, together } from '../../core/internal.js';
import { bareUrl } from '../util/request.js';
import { single } from '../util/single.js';

/** For `captureLongFrames`. */
export interface CaptureLongFramesOptions {
  /** The shortest frame to record, in milliseconds. Browsers report none under 50. Default: 200. */
  slow?: number;
}

interface ScriptTiming {
  readonly duration: number;
  readonly invoker: string;
  readonly sourceURL: string;
  readonly sourceFunctionName: string;
  readonly sourceCharPosition: number;
}

interface LongFrame extends PerformanceEntry {
  readonly blockingDuration: number;
  readonly scripts: readonly ScriptTiming[];
}

/** An action of this thread, on the monotonic clock. */
interface Run {
  readonly record: LogRecord;
  readonly start: number;
  readonly end: number;
}

const TYPE = 'long-animation-frame';
const MAX_RUNS = 200;
const MAX_NAMED = 5;

function blame({ scripts }: LongFrame): object[] {
  return [...scripts]
    .sort((a, b) => b.duration - a.duration)
    .slice(0, MAX_NAMED)
    .map(({ duration, invoker, sourceURL, sourceFunctionName, sourceCharPosition }) => ({
      url: sourceURL && bareUrl(sourceURL),
      function: sourceFunctionName,
      position: sourceCharPosition,
      // It can be a URL, or an element with one.
      invoker: invoker.replace(/\b[a-z-]{2,20}:\/\/[^\]"]*/, bareUrl).replace(/\?[^\]"]*/g, ''),
      duration: Math.round(duration),
    }));
}

/** The actions that overlap the frame most. A frame is reported after it ends, when they may have ended too. */
function actionsDuring({ startTime, duration }: LongFrame, runs: Run[]): object[] {
  const overlap = ({ start, end }: Run): number => Math.min(end, startTime + duration) - Math.max(start, startTime);
  return runs
    .filter((run) => overlap(run) > 0)
    .sort((a, b) => overlap(b) - overlap(a) || b.start - a.start)
    .slice(0, MAX_NAMED * 2)
    .map(({ record: { message, task, action } }) => ({ type: message, task, action }));
}

/**
 * Records long animation frames on 'hindlog.frame', with the five costliest scripts and the actions that were open.
 * Only Chromium reports them. Returns its undo.
 */
export function captureLongFrames(options: CaptureLongFramesOptions = {}): () => void {
  checkKeys(options, 'captureLongFrames', ['slow']);
  const { slow = 200 } = options;
  checkDuration(slow, 'captureLongFrames.slow');
  if (!globalThis.PerformanceObserver?.supportedEntryTypes?.includes(TYPE)) return () => {};

  return single('frames', () => {
    const { source } = getShared().identity;
    const log = getLogger('hindlog.frame');
    // Apart, so that a crowd of short actions cannot push out the long one around them.
    const open = new Map<string, Run>();
    const ended: Run[] = [];

    function see(record?: LogRecord): void {
      if (!record?.status || record.source !== source) return;
      const now = performance.now();
      if (record.duration === undefined) {
        if (open.set(record.action!, { record, start: now, end: Infinity }).size > MAX_RUNS)
          open.delete(open.keys().next().value!);
      } else {
        open.delete(record.action!);
        if (record.duration >= 1 && ended.push({ record, start: now - record.duration, end: now }) > MAX_RUNS)
          ended.shift();
      }
    }

    const observer = new PerformanceObserver((list) => {
      for (const frame of list.getEntries() as LongFrame[]) {
        if (frame.duration < slow) continue;
        log.warn('a frame took {duration} ms', {
          duration: Math.round(frame.duration),
          blocking: Math.round(frame.blockingDuration),
          scripts: blame(frame),
          actions: actionsDuring(frame, [...open.values(), ...ended]),
        });
      }
    });
    observer.observe({ type: TYPE });
    return together(addObserver(see), () => observer.disconnect());
  });
}

import { levelNow } from '../engine/engine.js';
import { getShared } from '../engine/get-shared.js';
import { addHooks, featureState } from '../engine/services.js';
import { cachedLoggers, type Logger, stateOf } from '../front/logger.js';
import { host } from '../host/globals.js';
import { together } from '../host/listen.js';
import { RANK } from '../record/level.js';
import { consoleMethod } from '../sinks/console-sink.js';

/** Errors take the usual way, because they must still release what is held. */
const DIRECT = ['trace', 'debug', 'info', 'warn'] as const;

/**
 * For development: records below `error` that would be shown go straight to the console, and nowhere else, so that
 * DevTools shows the caller's own file and line. Returns its stop.
 *
 * Without it, DevTools credits each line to the console sink, unless your bundler passes on the package's source maps,
 * which put that on Chromium's ignore list.
 *
 * Such calls make no record. They are not copied, redacted, filtered, stored or sent, and placeholders and bound fields
 * are not filled in. Held records, errors and actions go the usual way. Call it first, because it does not change
 * loggers that were made earlier by `with()` or `new TrackingLogger()`.
 */
export function startDevConsole(): () => void {
  const shared = getShared();
  const current = featureState('devConsole.1', () => ({ stop() {} }));
  // Stopped first, so that a logger changed by an earlier call gives up its usual methods.
  current.stop();
  let isOn = true;
  function loggerCreated(created: object, levelNow: () => number | undefined): void {
    const logger = created as Logger;
    for (const level of DIRECT) {
      const usual = logger[level];
      Object.defineProperty(logger, level, {
        // DevTools names the frame that called the console, so there must be none of ours between.
        get() {
          const direct = isOn && RANK[level] >= (levelNow() ?? Infinity);
          return direct && host.console
            ? host.console[consoleMethod(level)].bind(host.console, '%s%s', logger.name && `${logger.name}: `)
            : usual;
        },
      });
    }
  }
  for (const logger of cachedLoggers.values()) loggerCreated(logger, () => levelNow(shared, stateOf(logger)));
  return (current.stop = together(addHooks({ loggerCreated }), () => (isOn = false)));
}

import { type Config, consoleSink, type ConsoleSinkOptions } from '../../core/index.js';
import { CONFIG_KEYS, parseConfig } from '../../core/for/config.js';
import { checkSink } from '../../core/for/sinks.js';
import { checkFlag, checkKeys, checkList, checkSwitch, getShared, outsideZone, together } from '../../core/internal.js';
import { parseRingOptions, type RingBufferOptions } from '../../idb/options.js';
import { createRing, type RingBuffer } from '../../idb/ring-buffer.js';
import { type CaptureBreadcrumbsOptions, prepareBreadcrumbs } from '../breadcrumbs/breadcrumbs.js';
import { addInstance, replaceEarlier } from './instances.js';
import { type CaptureErrorsOptions, placeEarlyErrors, prepareErrors, takeEarlyErrors } from '../errors/uncaught.js';
import { capturePage } from './page.js';
import { persistLevels } from './persist-levels.js';
import { createIdleRing, isServer } from './server.js';
import { type CrashOptions, parseCrashOptions } from '../crashes/options.js';
import { startRecorder } from '../crashes/recorder.js';

/** The options of `configure`, with `tracking` on and your `sinks` added to those of `start()`, and these. */
export interface StartOptions extends Config {
  /** Print records. Takes the options of `consoleSink`. Default: true. */
  console?: boolean | ConsoleSinkOptions;
  /** Keep records in IndexedDB. Takes the options of `ringBuffer`. Default: true. */
  ring?: boolean | RingBufferOptions;
  /** Record uncaught errors and unhandled rejections, as `captureErrors` does. Default: true. */
  errors?: boolean | CaptureErrorsOptions;
  /** Report a page that froze or died, with what it held. Needs the ring. Default: true. */
  crashes?: boolean | CrashOptions;
  /** Hold clicks, keys, navigation and requests as debug records, as `captureBreadcrumbs` does. Default: true. */
  breadcrumbs?: boolean | CaptureBreadcrumbsOptions;
  /**
   * Give each error and fatal record a `page`, as it was at the call: `url`, `userAgent`, `language`, `online` and
   * `visibility`. The URL has no credentials, query or fragment, except for a hash router's `#/path`.
   *
   * A worker's error gets the URL that its page had at that moment. With `breadcrumbs: false` navigation is not
   * followed, so it gets the URL at the time it arrives. Default: true.
   */
  page?: boolean;
  /** Keep what `overrideLevels` sets across reloads. Default: true. */
  persistLevels?: boolean;
}

/** What `start()` returns. */
export interface StartResult<Store extends RingBuffer | undefined = RingBuffer> {
  /** The ring, to give to `ship()` or the inspector. Undefined with `ring: false`. */
  readonly ring: Store;
  /**
   * Undoes all of `start()` before it returns, and brings back the configuration from before. The promise resolves once
   * what has reached the page is stored. To wait for workers too, `await flush()` first.
   */
  readonly stop: () => Promise<void>;
}

/**
 * Sets up the console, the ring, tracking, error capture, breadcrumbs and crash reports. Only a bad option makes it
 * throw. On a server it only checks its options, unless they have `sinks` or `ring: false`.
 *
 * A second call replaces the first, so hot reloading doubles nothing. Use this or `configure()`, not both: each
 * replaces the other's configuration, and the console warns if that cuts off the ring or drops your redaction.
 *
 * A call from another copy of hindlog with another ring name, as a widget's, runs beside the first. Both rings then get
 * all records. Where both give an option the first caller's wins, and only its `fields` and `console` count. Sinks add
 * up, and so do `redact.keys` and `redact.patterns`. Redaction stays on while both run, and the widget's `stop()`
 * leaves the app recording. If a widget replaces the app's call and then stops, the console says what to do.
 *
 * In a service worker it records a rejection in `waitUntil`, and delays it until that is stored, 3 seconds at most.
 *
 * @example
 * ```ts
 * import { start } from 'hindlog/browser';
 * import { ship } from 'hindlog/http';
 *
 * const { ring } = start({ fields: { release: '1.4.0' } });
 * ship(ring, { url: '/logs' });
 * ```
 */
export function start(options?: StartOptions & { ring?: true | RingBufferOptions }): StartResult;
/** With `ring: false` nothing is stored, no crash is reported, and the result has no `ring`. */
export function start(options: StartOptions): StartResult<RingBuffer | undefined>;
export function start(options: StartOptions = {}): StartResult<RingBuffer | undefined> {
  checkKeys(options, 'start', [
    ...CONFIG_KEYS,
    'console',
    'ring',
    'errors',
    'crashes',
    'breadcrumbs',
    'page',
    'persistLevels',
  ]);
  const {
    console: printing = true,
    ring: storing = true,
    errors = true,
    crashes = true,
    breadcrumbs = true,
    page = true,
    persistLevels: persisting = true,
    ...config
  } = options;
  checkFlag(page, 'page');
  checkFlag(persisting, 'persistLevels');
  for (const [name, value] of Object.entries({ console: printing, ring: storing, errors, crashes, breadcrumbs }))
    checkSwitch(value, name);
  const crashSettings = parseCrashOptions(typeof crashes === 'object' ? crashes : {});
  const captureErrors = errors && prepareErrors(errors === true ? {} : errors, 'errors');
  const captureBreadcrumbs = breadcrumbs && prepareBreadcrumbs(breadcrumbs === true ? {} : breadcrumbs, 'breadcrumbs');
  const sinks = checkList(config.sinks, 'sinks', checkSink);
  const printer = printing === false ? undefined : consoleSink(printing === true ? {} : printing);
  const ringSettings = storing !== false && parseRingOptions(storing === true ? {} : storing, 'ring');
  parseConfig(getShared(), config);

  // Whoever names sinks or leaves out the ring means it for this host.
  if (isServer() && storing && !config.sinks) return { ring: createIdleRing(), stop: () => Promise.resolve() };

  // Nothing is touched until all is known to be good.
  return outsideZone(() => {
    const isPage = typeof document !== 'undefined';
    const name = ringSettings ? ringSettings.name : undefined;
    const displaced = replaceEarlier(name);
    const parts = ringSettings ? createRing(ringSettings) : undefined;
    const stopRecorder =
      isPage && crashes && parts ? startRecorder(parts, { ...crashSettings, page, targets: !!breadcrumbs }) : undefined;
    if (errors) placeEarlyErrors();
    const stop = addInstance({
      name,
      displaced,
      ring: parts?.ring,
      printer,
      config: { ...config, sinks },
      capture: () =>
        together(
          ...[
            page && 'location' in globalThis && capturePage,
            captureErrors,
            isPage && persisting && persistLevels,
            isPage && captureBreadcrumbs,
          ].flatMap((begin) => (begin ? begin() : [])),
        ),
      close() {
        stopRecorder?.();
        return parts?.ring.close();
      },
    });
    takeEarlyErrors(!!errors);
    return { ring: parts?.ring, stop };
  });
}

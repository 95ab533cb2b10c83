import { type Config, consoleSink, type ConsoleSinkOptions } from '../../core/index.js';
import {
  checkFlag,
  checkKeys,
  checkList,
  checkSink,
  checkSwitch,
  CONFIG_KEYS,
  getShared,
  outsideZone,
  parseConfig,
  together,
} from '../../core/internal.js';
import { parseRingOptions, type RingBufferOptions } from '../../idb/options.js';
import { createRing, type RingBuffer } from '../../idb/ring-buffer.js';
import { type CaptureBreadcrumbsOptions, prepareBreadcrumbs } from '../breadcrumbs/breadcrumbs.js';
import { addInstance, replaceEarlier } from './instances.js';
import { type CaptureErrorsOptions, prepareErrors, takeEarlyErrors } from '../errors/uncaught.js';
import { capturePage } from './page.js';
import { persistLevels } from './persist-levels.js';
import { createIdleRing, isServer } from './server.js';
import { type CrashOptions, parseCrashOptions } from '../crashes/options.js';
import { startRecorder } from '../crashes/recorder.js';

export interface StartOptions extends Config {
  /** Print records. Default: true. */
  console?: boolean | ConsoleSinkOptions;
  /** Keep records in IndexedDB. Default: true. */
  ring?: boolean | RingBufferOptions;
  /** Record uncaught errors and unhandled rejections. Default: true. */
  errors?: boolean | CaptureErrorsOptions;
  /** Report a page that froze or died, with what it held. Needs the ring. Default: true. */
  crashes?: boolean | CrashOptions;
  /** Hold clicks, key presses, navigation, requests and changes of state as debug records. Default: true. */
  breadcrumbs?: boolean | CaptureBreadcrumbsOptions;
  /** Add `page`, with the URL and the user agent, to error and fatal records. Default: true. */
  page?: boolean;
  /** Keep what `overrideLevels` sets across reloads. Default: true. */
  persistLevels?: boolean;
}

export interface StartResult<Store extends RingBuffer | undefined = RingBuffer> {
  readonly ring: Store;
  /** Undoes all of `start()` before it returns. The promise resolves once what has reached the page is stored. */
  readonly stop: () => Promise<void>;
}

/**
 * Sets up the console, the ring, tracking, error capture and crash reports. A second call replaces the first.
 * On a server it only checks its options, unless they have `sinks` or `ring: false`.
 *
 * @example
 * const { ring } = start({ fields: { release: '1.4.0' } });
 */
export function start(options?: StartOptions & { ring?: true | RingBufferOptions }): StartResult;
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

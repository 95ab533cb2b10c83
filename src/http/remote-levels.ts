// Levels that the team's server sets for some users or sessions, for a while.

import type { Json, JsonObject } from '../core/index.js';
import { parseLevels, reroute } from '../core/for/config.js';
import {
  addHooks,
  check,
  checkKeys,
  checkList,
  getShared,
  isObject,
  later,
  listen,
  now,
  outsideZone,
  report,
  serverRendering,
  together,
} from '../core/internal.js';
import { request } from './request.js';
import { checkDelay, type CookieOptions, parseTarget, type TargetOptions } from './target-options.js';

/** Where and how often `remoteLevels()` asks for its rules. */
export interface RemoteLevelsOptions extends Pick<TargetOptions, 'headers' | 'timeout'>, CookieOptions {
  /** Answers a GET with the rules, as JSON. Required. */
  url: string | URL;
  /** The user's next click or key press asks again once the rules are this old, in milliseconds. Default: 60,000. */
  maxAge?: number;
}

/** What `remoteLevels()` returns. */
export interface RemoteLevels {
  /** Asks for the rules now. Resolves to whether they were read. It never rejects. */
  refresh(): Promise<boolean>;
  /** Goes back to the app's own levels for good. So does `shutdown()`. */
  stop(): void;
}

interface Rule {
  readonly text: string;
  readonly levels: ReadonlyMap<string, number>;
  readonly until: string;
  /** `until` on this device's clock. */
  readonly expiry: number;
  readonly session: string | undefined;
  readonly fields: JsonObject;
}

/** A time as people and `date` write it. Without a zone, each device would read it in its own. */
const TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d[\d:.]*) ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)$/i;

/** NaN if it is no such time. Engines agree only on the standard's own form. */
function parseTime(text: unknown): number {
  const [, day, time, hours = '+00', minutes = '00'] = TIME.exec(typeof text === 'string' ? text : '') ?? [];
  return day ? Date.parse(`${day}T${time}${hours}:${minutes}`) : NaN;
}

/** `skew` is how far this device's clock is ahead of the server's. */
function parseRules(given: unknown, skew: number): Rule[] {
  const rules: Rule[] = [];
  checkList(given as Record<string, unknown>[], 'rules', (rule, path) => {
    // A misspelt condition must not turn into a rule for everyone.
    checkKeys(rule, path, ['levels', 'until', 'session', 'fields']);
    const { levels, until, session, fields = {} } = rule;
    check(typeof levels === 'string', `${path}.levels`, levels, "text such as 'shop.cart=debug'");
    const expiry = parseTime(until) + skew;
    check(
      typeof until === 'string' && expiry,
      `${path}.until`,
      until,
      "a time with a zone, such as '2030-01-31T18:00Z'",
    );
    check(session === undefined || typeof session === 'string', `${path}.session`, session, "a session's id");
    check(isObject(fields), `${path}.fields`, fields, 'an object');
    rules.push({
      text: levels,
      levels: parseLevels(levels, path),
      until,
      expiry,
      session,
      fields: fields as JsonObject,
    });
  });
  return rules;
}

/** An id matches whether it is written as a number or as text. */
function includes(actual: unknown, wanted: Json): boolean {
  if (Array.isArray(wanted)) return (wanted as Json[]).some((each) => includes(actual, each));
  if (isObject(wanted))
    return isObject(actual) && Object.entries(wanted).every(([key, each]) => includes(actual[key], each));
  return actual !== undefined && !(actual instanceof Object) && `${actual as string}` === `${wanted as string}`;
}

/**
 * Applies the first of the server's rules that is for this user or session, until it expires.
 *
 * A rule is `{ levels, until, fields, session }`. `levels` is as for `overrideLevels`, whose levels it replaces while
 * it applies. `until` is required, and is a time with a zone. The app-wide fields must have the values in `fields`,
 * after redaction: an array means any of its values, and `7` is the same as `"7"`. `session` names one page load. A
 * rule with neither matches everyone. Rules are checked again at each `setFields()`, and a warning on `hindlog.config`
 * says when one takes effect. A `level` that you gave `ship()` still applies.
 *
 * Rules are never saved, so what is logged before the first answer has the app's own levels. An idle page makes no
 * request, and a worker or a Node process asks again only when you call `refresh()`.
 *
 * `until` is read on the server's clock, from its `Date` header. A server on another origin must list that in
 * `Access-Control-Expose-Headers`, or else the device's clock is used. An empty answer, `[]` or a 404 means no rules.
 * Any other failure, or one bad rule, is reported once on `hindlog.config`, and the earlier rules stay until they
 * expire. Redirects are not followed.
 *
 * @example
 * ```ts
 * import { start } from 'hindlog/browser';
 * import { remoteLevels } from 'hindlog/http';
 *
 * start({ fields: { user: { id: 77 } } });
 * remoteLevels({ url: '/log-levels.json' });
 * ```
 */
export function remoteLevels(options: RemoteLevelsOptions): RemoteLevels {
  checkKeys(options, 'remoteLevels', ['url', 'headers', 'credentials', 'timeout', 'maxAge']);
  // A relative URL is the page's.
  if (serverRendering().ring && !String(options.url).includes('://'))
    return { refresh: () => Promise.resolve(false), stop() {} };
  const target = parseTarget(options, 'remoteLevels');
  const maxAge = checkDelay(options.maxAge ?? 60_000, 'remoteLevels.maxAge');
  const shared = getShared();
  const { config, identity } = shared;
  let rules: Rule[] = [];
  let active: Rule | undefined;
  let asking: AbortController | undefined;
  let asked = -Infinity;
  let failing = false;
  let stopped = false;
  let cancelExpiry: (() => void) | undefined;

  const applies = ({ expiry, session, fields }: Rule): boolean =>
    expiry > Date.now() && (session ?? identity.session) === identity.session && includes(config.fields ?? {}, fields);

  function apply(): void {
    const before = active;
    const rule = rules.find(applies);
    if (rule === before) return;
    active = rule;
    cancelExpiry?.();
    if (rule) {
      const expire = (): void => ((rules = rules.filter((each) => each !== rule)), apply());
      cancelExpiry = later(expire, checkDelay(Math.max(1, rule.expiry - Date.now()), 'until'));
    }
    config.remoteLevels = rule?.levels;
    reroute(shared);
    if (rule && (rule.text !== before?.text || rule.until !== before.until))
      report('config', 'The server has set the levels to {levels} until {until}', {
        levels: rule.text,
        until: rule.until,
      });
  }

  async function refresh(): Promise<boolean> {
    if (stopped) return false;
    const mine = (asking = new AbortController());
    asked = now();
    try {
      const [{ ok, status, headers }, text] = await request({ ...target, signal: mine.signal, cache: 'no-cache' });
      // A file of rules need not exist while there are none.
      if (!ok && status !== 404) throw new Error(`the answer was ${status}`);
      const skew = Date.now() - Date.parse(headers.get('date')!) - Number(headers.get('age')) * 1000;
      const read = ok && text.trim() ? parseRules(JSON.parse(text), skew || 0) : [];
      failing = false;
      // An older answer must not overwrite a newer one.
      if (asking === mine) rules = read;
      apply();
      return true;
    } catch (error) {
      if (!failing && !stopped) report('config', "The server's levels cannot be read: {error}", { error });
      failing = true;
      return false;
    }
  }

  /** There is no poll, so that an idle page stays asleep. */
  function onActivity(): void {
    // A timer does not count the time in which the device slept.
    apply();
    if (now() - asked >= maxAge) void refresh();
  }

  function stop(): void {
    stopped = true;
    undo();
    asking?.abort();
    asking = undefined;
    rules = [];
    apply();
  }

  const undo = together(
    later(onActivity, 0),
    addHooks({ configured: apply, fieldsChanged: apply, shutdown: stop }),
    ...['pointerdown', 'keydown', 'visibilitychange'].map((type) => listen(globalThis, type, onActivity, true)),
  );
  return { refresh: () => outsideZone(refresh), stop };
}

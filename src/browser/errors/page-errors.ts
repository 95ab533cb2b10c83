import type { Level } from '../../core/index.js';
import { createRateLimiter, hostValue, REPEATS, selectorOf, tagExtension } from '../../core/for/capture.js';
import { countDropped, intercept, logOn, together } from '../../core/internal.js';
import { guardLoops } from '../util/loop-guard.js';
import { bareUrl, isOwnFetch } from '../util/request.js';
import { onEvent, single } from '../util/single.js';

const MAX_OWN_URLS = 100;

interface Finding {
  readonly level: Level;
  readonly message: string;
  readonly fields: object;
}

/** Records what `read` makes of each event of a type, folding repeats. */
function captureEvents<E>(
  topic: string,
  type: string,
  read: (event: E) => Finding | undefined,
  begin = () => () => {},
): () => void {
  return single(topic, () => {
    function record({ level, message, fields }: Finding, repeats?: number): void {
      logOn(`hindlog.${topic}`, { level, repeats }, message, fields);
    }
    const limiter = createRateLimiter(REPEATS, record);
    function listener(event: E): void {
      const finding = read(event);
      if (finding && limiter.admit(JSON.stringify(finding.fields), finding)) record(finding);
    }
    return together(guardLoops(), limiter.settle, begin(), onEvent(type, listener));
  });
}

/**
 * Records what fails to load, on 'hindlog.resource': scripts and styles as errors, images and media as warnings. The
 * same one is recorded 10 times in 10 seconds, and the rest are counted. Returns its undo.
 */
export function captureResourceErrors(): () => void {
  return captureEvents('resource', 'error', ({ target }: Event) => {
    if (typeof Element === 'undefined' || !(target instanceof Element)) return undefined;
    const address =
      ((target instanceof HTMLImageElement || target instanceof HTMLMediaElement) && hostValue(target, 'currentSrc')) ||
      ['src', 'href', 'xlink:href', 'data']
        .map((name) => Element.prototype.getAttribute.call(target, name))
        .find(Boolean);
    // A page can do without a picture, but seldom without its code or style.
    const level = Element.prototype.matches.call(target, 'script, link[rel~=stylesheet], link[rel~=modulepreload]')
      ? 'error'
      : 'warn';
    return {
      level,
      message: '{element} failed to load {url}',
      fields: { element: selectorOf(target), url: address ? bareUrl(address) : '' },
    };
  });
}

/**
 * Records violations of the Content Security Policy, on 'hindlog.csp'. The same one is recorded 10 times in 10 seconds,
 * and one that hindlog's own requests cause only once. Returns its undo.
 */
export function captureCspViolations(): () => void {
  /** Where hindlog itself sends requests, and whether a violation of that was recorded. */
  const own = new Map<string, boolean>();
  const watchOwn = (): (() => void) =>
    intercept(globalThis, 'fetch', (args) => {
      const url = isOwnFetch(args) && bareUrl(args[0]);
      if (url && own.size < MAX_OWN_URLS && !own.has(url)) own.set(url, false);
    });

  function read(event: SecurityPolicyViolationEvent): Finding | undefined {
    const { effectiveDirective: directive, blockedURI, sourceFile, lineNumber: line, disposition } = event;
    // Words such as 'inline' and 'eval' stand where there is no URL.
    const bare = (url: string): string => (url.includes(':') ? bareUrl(url) : url);
    const blocked = bare(blockedURI);
    // Shipping this record would be the next violation.
    if (own.get(blocked)) return void countDropped('loop');
    if (own.has(blocked)) own.set(blocked, true);
    return {
      level: 'warn',
      message: '{blocked} violates {directive}',
      fields: {
        directive,
        blocked,
        disposition,
        ...(sourceFile && { file: bare(sourceFile), line }),
        ...tagExtension(undefined, `${sourceFile}:`),
      },
    };
  }
  return captureEvents('csp', 'securitypolicyviolation', read, watchOwn);
}

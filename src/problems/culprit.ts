// Which frame of a stack is to blame: the first of the app's own that did more than throw for its caller.

import type { ErrorInfo } from '../core/index.js';
import { memoize } from '../read/memoize.js';
import { type Frame, framesOf } from '../stacks/frames.js';
import { isHashed, parseAddress } from '../stacks/match-path.js';
import { engineWording } from './message.js';

/** Functions that are known by their names to only make or throw an error for their caller. */
const THROWS_FOR_CALLER =
  /^(?:assert\w*|(?:tiny)?[iI]nvariant|fail|raise|panic|throw[A-Z]\w*|(?:create|make|to|[A-Z])\w*(?:Error|Exception))$/;
/** Names that a minifier keeps, but that many functions share. */
const COMMON_NAME =
  /^(?:on\w+|render|value|[gs]et|then|next|call|apply|invoke|run|handler?|callback|default|exports|setup|mounted|eval)$/;
const SCRIPT_URL = /^(?!webpack)(?:blob:)?[\w+.-]+:\/\//;
/** As in `/npm/chart.js@4.4.0/`, `/libs/d3/7.9.0/` and `jquery-3.7.1.min.js`. */
const VERSIONED = /[@/-]v?\d+\.\d+|\w@(?:\d|latest)/;
/** How many helpers may stand between a message and the `throw`. */
const MAX_HELPERS = 3;

/** A minified script is in few, long lines. */
export const isSource = ({ mapped, file = '', line, column = 0 }: Frame): boolean =>
  !!mapped || (!SCRIPT_URL.test(file) && line !== 1 && column < 300);

/** The function's name without what each engine adds, such as its class or the functions around it. */
export const bareNameOf = (frame: Frame): string | undefined => lastWordOf(frame.function ?? '') || undefined;

const lastWordOf = /* @__PURE__ */ memoize((name) => /(?:^|[./])([\w$#]+)$/.exec(name.slice(-100))?.[1] ?? '');

/** Undefined if the function has no name, or a minifier chose it. */
function nameOf(frame: Frame): string | undefined {
  const name = bareNameOf(frame);
  if (name === undefined || name.length < 3) return undefined;
  return isSource(frame) || (name.length > 3 && !COMMON_NAME.test(name)) ? name : undefined;
}

/** With its class, if the name was read from the source. Engines do not agree on the class. */
export function fullNameOf(frame: Frame): string | undefined {
  const isMethod = frame.mapped && frame.code !== undefined && /^[\w$]+\.[\w$#]+$/.test(frame.function ?? '');
  return isMethod ? frame.function : nameOf(frame);
}

/** Whether a caller further out has the message in its source, and the frame itself has not. */
function isWordedByCaller(frames: readonly Frame[], at: number, message: string): boolean {
  const own = frames[at]!.call!.texts;
  const isWording = (text: string): boolean =>
    message.includes(text) &&
    // A word or two may be data that the function put into a message of its own.
    (text.split(' ').length > 2 || text === message) &&
    !own.some((each) => each.includes(text));
  return frames.slice(at + 1, at + 1 + MAX_HELPERS).some(({ call }) => call?.texts.some(isWording));
}

/** How many frames at the top only made the error: its constructors, and functions that were given its message. */
function countMakers(frames: readonly Frame[], error: ErrorInfo): number {
  const first = frames.findIndex((frame, at) => {
    const { call, file } = frame;
    const name = nameOf(frame) ?? '';
    // Only Firefox and Safari list an error's constructors, and Safari gives an implicit one no place.
    if (file === undefined || name === error.name || THROWS_FOR_CALLER.test(name)) return false;
    if (!call || engineWording(error)) return true;
    if (call.kind === 'super') return false;
    const isOfError = call.kind === 'error' || frames.slice(0, at).some((inner) => inner.file !== undefined);
    if (!isOfError || !call.passes) return true;
    if (isWordedByCaller(frames, at, error.message)) return false;
    return call.passes !== 'message' || call.texts.includes(error.message);
  });
  return first < 0 ? frames.length : first;
}

/**
 * Leaves out the frames of libraries that come from other sites. An app may be served from another site too, so without a
 * script on the page's own, a hashed name is taken for the app's, and a version for a library's.
 */
export function withoutLibraries(frames: readonly Frame[], pageUrl: string | undefined): readonly Frame[] {
  const hostOf = (url = ''): string => url.slice(0, url.indexOf('/', 8));
  const first = frames[0]?.file;
  if (frames.every(({ file }) => file === first || hostOf(file) === hostOf(first))) return frames;
  const pageSite = parseAddress(pageUrl ?? '').site;
  const scripts = frames.map((frame) => {
    const address = parseAddress(frame.file!.replace(/^blob:/, ''));
    const path = address.parts.join('/');
    const isOwn = !!frame.mapped || !/^(blob:)?http/.test(frame.file!) || address.site === pageSite;
    const isBuilt = isHashed(address) && !path.includes('@');
    return { frame, isOwn, isBuilt, isInline: !frame.mapped && !/\.[cm]?js$/.test(path), path };
  });
  const tests: ((script: (typeof scripts)[number]) => boolean)[] = [
    ({ isOwn, isBuilt }) => isOwn || isBuilt,
    ({ path }) => !VERSIONED.test(path),
  ];
  if (scripts.some(({ isOwn, isInline }) => isOwn && !isInline)) tests.unshift(({ isOwn }) => isOwn);
  const test = (pageSite ? tests : tests.slice(-1)).find((each) => scripts.some(each));
  return test ? scripts.filter(test).map(({ frame }) => frame) : frames;
}

const isApp = ({ owner }: Frame): boolean => owner === 'app';

export function culpritOf(error: ErrorInfo, pageUrl: string | undefined): Frame | undefined {
  const frames = framesOf(error);
  const own = withoutLibraries(frames.filter(isApp), pageUrl);
  const makers = frames.slice(0, countMakers(frames, error));
  const isHelper = (frame: Frame): boolean => makers.includes(frame) || THROWS_FOR_CALLER.test(nameOf(frame) ?? '');
  // With no caller left, the choice must still be one that every engine has: Chrome lists no constructor.
  const isConstructor = (frame: Frame): boolean => frame.call?.kind === 'super' || nameOf(frame) === error.name;
  return own.find((frame) => !isHelper(frame)) ?? own.find((frame) => !isConstructor(frame)) ?? own[0];
}

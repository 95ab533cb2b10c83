// Markup and custom elements can shadow any member of an element, so only the prototype's methods are called.

import type { Logger } from '../../core/index.js';
import { selectorOf } from '../../core/for/capture.js';
import { getShared } from '../../core/internal.js';
import { onEvent } from '../util/single.js';

const DEPTH = 3;
const FIELDS = 'button,input,select,textarea';
const ROLES =
  'button link tab switch checkbox radio option combobox slider menuitem menuitemcheckbox menuitemradio treeitem';
const CONTROLS = `${FIELDS},a,label,summary,[onclick]${ROLES.replace(/ ?(\w+)/g, ',[role~=$1]')}`;
const NAMES = ['data-testid', 'data-test-id', 'data-test', 'data-cy', 'name', 'role'];
/** The only keys that are named. They type nothing. */
const COMMAND_KEYS = ['Enter', 'Escape'];
/** These only move the focus or wait for another key, and would crowd the story of someone who uses no mouse. */
const PASSING_KEYS = ['Tab', 'Shift', 'Control', 'Alt', 'Meta'];

const is = (element: Element, selector: string): boolean => Element.prototype.matches.call(element, selector);

function describe(element: Element): string {
  return NAMES.reduce((selector, name) => {
    const value = Element.prototype.getAttribute.call(element, name);
    // On other elements, such as <user-avatar>, `name` can be a person's.
    const isShown = value && (name !== 'name' || is(element, `${FIELDS},form`));
    return isShown ? `${selector}[${name}=${JSON.stringify(value.slice(0, 100))}]` : selector;
  }, selectorOf(element));
}

/** The control that was operated, or else the element that was hit, with the two around it. */
function describePath(path: Element[]): string {
  const control = path.findIndex((each) => is(each, CONTROLS));
  // The parts of an icon are no news.
  const from = control < 0 ? path.findIndex((each) => !is(each, 'svg *')) : control;
  const near = path.slice(from, from + DEPTH);
  const isNamed = (element: Element): boolean => is(element, '[id],[data-testid],[data-test-id],[data-test],[data-cy]');
  const landmark = !near.some(isNamed) && path.slice(from + DEPTH).find(isNamed);
  return (landmark ? `${describe(landmark)} ` : '') + near.reverse().map(describe).join(' > ');
}

/** What an event was on. Undefined inside an element that the app has marked to be ignored. */
export function targetOf(event: Event): string | undefined {
  const path = event.composedPath().filter((each) => each instanceof Element);
  if (path.some((each) => is(each, '[data-hindlog-ignore]'))) return undefined;
  return describePath(path.filter((each) => !is(each, 'html'))) || 'html';
}

export function captureClicks(log: Logger): () => void {
  return onEvent('click', (event: Event) => {
    const target = targetOf(event);
    if (target) log.debug('click on {target}', { target });
  });
}

/** A run of typing is one record with no count, because even the length of a password is private. */
export function captureKeys(log: Logger): () => void {
  const { identity } = getShared();
  let run: { target: string; seq: number } | undefined;
  return onEvent('keydown', (event: KeyboardEvent) => {
    const target = !PASSING_KEYS.includes(event.key) && targetOf(event);
    if (!target) return;
    const key = COMMAND_KEYS.find((each) => each === event.key);
    if (key) {
      // After a target that names a password, the key would be taken for its value.
      log.debug('{key} key press on {target}', { target, key });
    } else if (run?.target !== target || run.seq !== identity.seq) {
      log.debug('key press on {target}', { target });
      run = { target, seq: identity.seq };
    }
  });
}

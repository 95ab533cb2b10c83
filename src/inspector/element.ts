import type { LogRecord, Ring } from '../core/index.js';
import { check, hasOwn, isObject, outsideZone } from '../core/internal.js';
import { ringBuffer } from '../idb/ring-buffer.js';
import { type App, createApp } from './app.js';
import { DETAILS_STYLE } from './styles/details.js';
import { FRAME_STYLE } from './styles/frame.js';
import type { LogFile } from './data/load-files.js';
import { PROBLEMS_STYLE } from './styles/problems.js';
import { ROWS_STYLE } from './styles/rows.js';
import { isSupported, unsupportedMessage } from './support.js';
import { IGNORE } from './ui/dom.js';

/**
 * `<hindlog-inspector>`. The attribute `ring` names a ring in IndexedDB, and `theme` is 'light' or 'dark', by default the
 * system's. It is 600 px tall unless you style it.
 *
 * It asks the ring for new records four times a second, but has no timer while it is not displayed, or under jsdom or
 * happy-dom. It runs outside zone.js's zone, and needs no inline style or script and no Trusted Types policy.
 */
export interface InspectorElement extends HTMLElement {
  /** The ring to follow, or the name of one in IndexedDB, or null for files only. Default: 'hindlog'. */
  ring: Ring | string | null;
  /** Shows these logs in place of the ring, and resolves when they are read. Files whose names end in `.map` are taken as source maps. */
  open(files: Iterable<LogFile>): Promise<void>;
  /** Opens the details of a record, with its story if it is a failure, as soon as the ring or the files have it. */
  select(record: Pick<LogRecord, 'source' | 'seq'>): void;
}

declare global {
  interface HTMLElementTagNameMap {
    'hindlog-inspector': InspectorElement;
  }
}

const TAG = 'hindlog-inspector';
const DEFAULT_RING = 'hindlog';

/** A ring enforces its bounds when it is read, and only the app knows what they should be. */
const UNBOUNDED = { maxRecords: Number.MAX_SAFE_INTEGER, maxBytes: Number.MAX_SAFE_INTEGER };

const apps = /* @__PURE__ */ new WeakMap<HTMLElement, App | undefined>();

/** For the page of `hindlog view`. Undefined where the browser is too old. */
export const appOf = (element: InspectorElement): App | undefined => apps.get(element);

function start(app: App, ring: InspectorElement['ring']): () => void {
  const own = typeof ring === 'string' ? ringBuffer({ name: ring, ...UNBOUNDED }) : undefined;
  const stop = app.start();
  app.follow(own ?? (ring as Ring | null) ?? undefined);
  return () => {
    stop();
    void own?.close();
  };
}

// The class is made on demand, because there may be no HTMLElement to extend when this file is imported.
function createClass(): CustomElementConstructor {
  // Unlike a style element, a constructed sheet needs nothing of the page's Content Security Policy.
  const sheet = isSupported() ? new CSSStyleSheet() : undefined;
  sheet?.replaceSync(FRAME_STYLE + ROWS_STYLE + DETAILS_STYLE + PROBLEMS_STYLE);

  // Every way in leaves the app's zone. Listeners and timers stay in the zone where they were made, so that is enough.
  return class extends HTMLElement implements InspectorElement {
    static readonly observedAttributes = ['ring'];
    readonly #app: App | undefined = sheet && outsideZone(createApp);
    #ring: InspectorElement['ring'] = DEFAULT_RING;
    #stop: (() => void) | undefined;

    constructor() {
      super();
      apps.set(this, this.#app);
      const root = this.attachShadow({ mode: 'open' });
      if (sheet) root.adoptedStyleSheets = [sheet];
      root.append(this.#app?.element ?? unsupportedMessage());
    }

    get ring(): InspectorElement['ring'] {
      return this.#ring;
    }

    set ring(ring: InspectorElement['ring']) {
      const isGood = ring === null || (typeof ring === 'string' ? ring : typeof ring?.read === 'function');
      check(isGood, "the inspector's ring", ring, 'a ring, the name of one, or null');
      if (ring === this.#ring) return;
      this.#ring = ring;
      if (this.#stop) this.connectedCallback();
    }

    open(files: Iterable<LogFile>): Promise<void> {
      const list = Symbol.iterator in Object(files) ? [...files] : undefined;
      const isGood = list?.every((file) => typeof file?.name === 'string' && typeof file.stream === 'function');
      check(isGood, 'the argument of open', files, 'a list of Files');
      return outsideZone(() => this.#app?.open(list!) ?? Promise.resolve());
    }

    select(record: Pick<LogRecord, 'source' | 'seq'>): void {
      const isGood = isObject(record) && typeof record.source === 'string' && typeof record.seq === 'number';
      check(isGood, 'the argument of select', record, 'a record, or its source and seq');
      outsideZone(() => this.#app?.select(record));
    }

    attributeChangedCallback(_name: string, _old: string | null, name: string | null): void {
      this.ring = name || DEFAULT_RING;
    }

    connectedCallback(): void {
      this.disconnectedCallback();
      this.setAttribute(IGNORE, '');
      // A value set before the element was defined hides the accessor.
      if (hasOwn(this, 'ring')) {
        const early = this.ring;
        Reflect.deleteProperty(this, 'ring');
        this.ring = early;
      }
      const app = this.#app;
      if (app) this.#stop = outsideZone(() => start(app, this.#ring));
    }

    disconnectedCallback(): void {
      if (this.#stop) outsideZone(this.#stop);
      this.#stop = undefined;
    }
  };
}

/**
 * Registers `<hindlog-inspector>`. It does nothing the second time, or where there is no DOM.
 *
 * @example
 * ```ts
 * import { start } from 'hindlog/browser';
 * import { defineInspector } from 'hindlog/inspector';
 *
 * defineInspector();
 * const inspector = document.createElement('hindlog-inspector');
 * inspector.ring = start().ring;
 * document.body.append(inspector);
 * ```
 */
export function defineInspector(): void {
  if (typeof customElements === 'undefined' || customElements.get(TAG)) return;
  // zone.js runs an element's callbacks in the zone where it was defined.
  outsideZone(() => customElements.define(TAG, createClass()));
}

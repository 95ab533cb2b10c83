// A table of any length, of which only the rows in sight exist. Focus stays on the table, and the keys move a selection.

import { elementScroll, observeElementOffset, observeElementRect, Virtualizer } from '@tanstack/virtual-core';
import { h } from './dom.js';

export const ROW_HEIGHT = 24;
/** Firefox lays out nothing taller than about 17 million pixels. Past this, a row takes less scrolling than its height. */
const MAX_HEIGHT = 15_000_000;

/**
 * Milliseconds of each frame for making rows; style, layout and paint then take about three times that. On a slow
 * machine a leap through a long list is filled in over a few frames.
 */
const DRAW_BUDGET = 3;
const LONG_LIST = 500;

export interface GridOptions<Row> {
  readonly name: string;
  readonly label: string;
  readonly role: 'grid' | 'treegrid';
  readonly headers: readonly HTMLElement[];
  readonly draw: (row: Row) => HTMLElement;
  /** What stays the same when a row is built anew. */
  readonly keyOf: (row: Row) => unknown;
  readonly onSelect: (row: Row) => void;
  /** Left and right arrows. */
  readonly onSideways?: (row: Row, open: boolean) => void;
  /** The user has scrolled to the end, or away from it. */
  readonly onEnd?: (atEnd: boolean) => void;
}

export const header = (name: string, ...content: (Node | string)[]): HTMLElement =>
  h('div', { role: 'columnheader', class: name }, ...content);

export class Grid<Row extends object> {
  readonly element: HTMLElement;
  readonly #options: GridOptions<Row>;
  readonly #body = h('div', { role: 'rowgroup', class: 'body' });
  readonly #virtualizer: Virtualizer<HTMLElement, HTMLElement>;
  #rows: readonly Row[] = [];
  /** The array may grow in place before it is shown again. */
  #count = 0;
  /** How much scrolling one row takes. */
  #step = ROW_HEIGHT;
  #drawn = new Map<Row, HTMLElement>();
  #selected = -1;
  #selectedKey: unknown;
  #following = false;
  #lastTop = 0;
  /** Of this frame's budget. Undefined until a row is made in it. */
  #spent: number | undefined;
  #behind = false;

  constructor(options: GridOptions<Row>) {
    this.#options = options;
    const { name, label, role, headers } = options;
    const head = h(
      'div',
      { role: 'rowgroup', class: 'head' },
      h('div', { role: 'row', 'aria-rowindex': '1' }, ...headers),
    );
    this.element = h('div', { role, class: `grid ${name}`, 'aria-label': label, tabindex: '0' }, head, this.#body);
    this.#virtualizer = new Virtualizer({
      count: 0,
      overscan: 3,
      getScrollElement: () => this.element,
      estimateSize: () => this.#step,
      scrollToFn: elementScroll,
      observeElementRect,
      observeElementOffset,
      onChange: () => this.#draw(),
    });
    this.element.addEventListener('scroll', () => this.#scrolled());
    this.element.addEventListener('keydown', (event) => this.#pressed(event));
    this.#body.addEventListener('click', ({ target }) => {
      const row = (target as Element).closest('[role=row]');
      if (row) this.select(Number(row.getAttribute('aria-rowindex')) - 2);
    });
  }

  /** Call it once the element is in the page. Returns the undo. */
  mount(): () => void {
    const unmount = this.#virtualizer._didMount();
    this.#virtualizer._willUpdate();
    // An element that leaves the page forgets how far it was scrolled.
    this.#scrollTo(this.#lastTop);
    const resizes = new ResizeObserver(() => {
      if (this.#following) this.#reveal(this.#count - 1);
      else if (this.element.hasAttribute('aria-activedescendant')) this.#reveal(this.#selected);
    });
    resizes.observe(this.element);
    return () => {
      resizes.disconnect();
      unmount();
    };
  }

  get rows(): readonly Row[] {
    return this.#rows;
  }

  /** Keeps the end in sight if `follow`, and otherwise the selected row or the one at the top, where it was. */
  show(rows: readonly Row[], follow: boolean): void {
    const { keyOf } = this.#options;
    const find = (key: unknown, guess: number): number =>
      guess in rows && keyOf(rows[guess]!) === key ? guess : rows.findIndex((row) => keyOf(row) === key);
    const top = this.element.scrollTop / this.#step;
    const seesSelected = this.#selected >= Math.floor(top) && this.#selected < top + this.#rowsInSight;
    const was = seesSelected ? this.#selected : Math.floor(top);
    const anchor = !follow && (top || seesSelected) ? this.#rows[was] : undefined;
    const anchorAt = anchor && find(keyOf(anchor), was);
    if (this.#selectedKey !== undefined) this.#selected = find(this.#selectedKey, this.#selected);

    const step = Math.min(ROW_HEIGHT, Math.floor(MAX_HEIGHT / (rows.length || 1)));
    const rescaled = step !== this.#step;
    [this.#rows, this.#count, this.#step, this.#following] = [rows, rows.length, step, follow];
    this.#virtualizer.setOptions({ ...this.#virtualizer.options, count: rows.length });
    if (rescaled) this.#virtualizer.measure();
    this.element.setAttribute('aria-rowcount', String(rows.length + 1));
    this.#draw();
    if (follow) this.#reveal(rows.length - 1);
    else if (anchorAt !== undefined && (rescaled || anchorAt !== was))
      this.#scrollTo(anchorAt < 0 ? 0 : (anchorAt + top - was) * step);
  }

  select(index: number): void {
    const row = this.#rows[index];
    if (!row) return;
    [this.#selected, this.#selectedKey, this.#following] = [index, this.#options.keyOf(row), false];
    this.#reveal(index);
    this.#draw();
    this.#options.onSelect(row);
  }

  deselect(): void {
    [this.#selected, this.#selectedKey] = [-1, undefined];
    this.#draw();
  }

  /** Selects a row that may be far away, and leaves room to see what follows it. */
  jumpTo(index: number): void {
    if (index >= 0) this.#scrollTo((index - this.#rowsInSight / 3) * this.#step);
    this.select(index);
  }

  toTop(): void {
    this.#scrollTo(0);
  }

  get #rowsInSight(): number {
    return Math.max(1, this.element.clientHeight / ROW_HEIGHT - 1);
  }

  #scrollTo(top: number): void {
    this.element.scrollTop = top;
    this.#lastTop = this.element.scrollTop;
  }

  #reveal(index: number): void {
    if (index < 0) return;
    const top = this.element.scrollTop / this.#step;
    if (index < top) this.#scrollTo(index * this.#step);
    else if (index + 1 > top + this.#rowsInSight)
      this.#scrollTo(Math.ceil((index + 1 - this.#rowsInSight) * this.#step));
  }

  #scrolled(): void {
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const moved = scrollTop - this.#lastTop;
    const atEnd = scrollHeight - scrollTop - clientHeight < ROW_HEIGHT / 2;
    this.#lastTop = scrollTop;
    if (this.#step < ROW_HEIGHT) this.#draw();
    if (atEnd ? moved > 0 : moved < 0) this.#options.onEnd?.((this.#following = atEnd));
  }

  #pressed(event: KeyboardEvent): void {
    if (event.target !== this.element || event.altKey || event.metaKey) return;
    const page = Math.floor(this.#rowsInSight);
    const at = this.#selected;
    const moves: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Enter: 0,
      ' ': 0,
    };
    const move = moves[event.key];
    const top = Math.ceil(this.element.scrollTop / this.#step);
    const clamp = (index: number): number => Math.max(0, Math.min(this.#count - 1, index));
    if (move !== undefined) this.select(clamp(at >= 0 ? at + move : move < 0 ? top + page - 1 : top));
    else if (event.key === 'Home' || event.key === 'End') this.select(event.key === 'Home' ? 0 : this.#count - 1);
    else if (/^Arrow/.test(event.key) && at >= 0)
      this.#options.onSideways?.(this.#rows[at]!, event.key === 'ArrowRight');
    else return;
    event.preventDefault();
  }

  #make(row: Row, urgent: boolean): HTMLElement | undefined {
    if (urgent || this.#count < LONG_LIST) return this.#options.draw(row);
    if (this.#spent === undefined) {
      this.#spent = 0;
      // A task after the frame, because scroll events and frame callbacks of one frame share its budget.
      requestAnimationFrame(() => setTimeout(() => this.#catchUp()));
    }
    if ((this.#behind ||= this.#spent > DRAW_BUDGET)) return undefined;
    const began = performance.now();
    const element = this.#options.draw(row);
    this.#spent += performance.now() - began;
    return element;
  }

  #catchUp(): void {
    const behind = this.#behind;
    [this.#spent, this.#behind] = [undefined, false];
    if (behind) this.#draw();
  }

  #draw(): void {
    const items = this.#virtualizer.getVirtualItems();
    const squeeze = ROW_HEIGHT / this.#step;
    const offset = squeeze > 1 ? this.element.scrollTop : 0;
    const tail = squeeze > 1 ? this.#rowsInSight * (ROW_HEIGHT - this.#step) : 0;
    this.#body.style.height = `${this.#virtualizer.getTotalSize() + tail}px`;

    const wanted = new Set(items.map(({ index }) => this.#rows[index]!));
    for (const [row, element] of this.#drawn) if (!wanted.has(row) && this.#drawn.delete(row)) element.remove();
    // Rows that stay are not moved, or a click that began on one would be lost.
    let next = this.#body.firstElementChild;
    let active = '';
    for (const { index, start } of items) {
      const row = this.#rows[index]!;
      const element = this.#drawn.get(row) ?? this.#make(row, index === this.#selected);
      if (!element) continue;
      this.#drawn.set(row, element);
      if (element === next) next = next.nextElementSibling;
      else this.#body.insertBefore(element, next);
      const id = `${this.#options.name}-${index}`;
      if (element.id !== id) Object.assign(element, { id, role: 'row', ariaRowIndex: String(index + 2) });
      const selected = String(index === this.#selected);
      if (element.ariaSelected !== selected) element.ariaSelected = selected;
      element.style.top = `${offset + (start - offset) * squeeze}px`;
      if (index === this.#selected) active = element.id;
    }
    if (active) this.element.setAttribute('aria-activedescendant', active);
    else this.element.removeAttribute('aria-activedescendant');
  }
}

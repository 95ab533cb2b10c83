import type { Level } from '../../core/index.js';
import { entryFilter, type EntryFilterOptions } from '../../read/filter/filter.js';
import { compileQuery } from '../../read/filter/query.js';
import { numberText, short } from '../ui/cells.js';
import { button, fill, h, setText } from '../ui/dom.js';
import type { BarFilter } from '../data/filter-cache.js';
import { FACETS, type Log } from '../data/log.js';

export const FILTER_NAMES = ['text', 'level', 'logger', 'source', 'session', 'query'] as const;

export type FilterValues = Partial<Record<(typeof FILTER_NAMES)[number], string>> & Pick<EntryFilterOptions, 'fields'>;

export interface FilterBar {
  readonly element: HTMLElement;
  readonly values: FilterValues;
  /** Offers the loggers, sources and sessions of this log. */
  offer(log: Log): void;
  /** Clears those that are not given. */
  set(values: FilterValues): void;
  /** Keeps only the records whose field has this value, beside the other filters. */
  pick(path: string, value: string): void;
  focus(): void;
}

const MAX_CHOICES = 300;
const LEVELS = {
  '': 'All levels',
  debug: 'Debug and up',
  info: 'Info and up',
  warn: 'Warn and up',
  error: 'Error and up',
  fatal: 'Fatal',
};

const option = (value: string, label = short(value)): HTMLOptionElement => h('option', { value }, label);

/** `shop.cart` offers `shop` too. */
function withParents(names: string[]): string[] {
  const all = names.flatMap((name) => name.split('.', 10).map((_, at, parts) => parts.slice(0, at + 1).join('.')));
  return [...new Set([...all, ...names])].filter(Boolean).sort();
}

export function createFilterBar(onChange: (filter: BarFilter | undefined) => void): FilterBar {
  const input = (name: string, label: string, placeholder: string): HTMLInputElement =>
    h('input', { name, type: 'search', 'aria-label': label, placeholder, autocomplete: 'off', spellcheck: 'false' });
  const select = (name: string, label: string): HTMLSelectElement => h('select', { name, 'aria-label': label });
  const text = input('text', 'Filter by text', 'Filter');
  const query = input('query', 'Filter by JMESPath', 'JMESPath: duration > `100`');
  const level = select('level', 'Lowest level');
  const facets = {
    logger: select('logger', 'Logger'),
    source: select('source', 'Source'),
    session: select('session', 'Session'),
  };
  const controls = { text, level, query, ...facets };
  const queryError = h('p', { id: 'query-problem', class: 'query-error', role: 'alert' });
  const offered = new Map<string, string>();
  /** While a query is being typed, the last good one holds. */
  let goodQuery = '';
  let picked = new Map<string, string>();
  const chips = h('div', 'chips');

  const more = button(
    'More filters',
    () => more.setAttribute('aria-expanded', String(element.classList.toggle('open'))),
    'filter',
  );
  more.classList.add('more');
  more.setAttribute('aria-expanded', 'false');
  query.setAttribute('aria-describedby', queryError.id);
  fill(level, ...Object.entries(LEVELS).map(([value, label]) => option(value, label)));
  const element = h('div', { class: 'filters', role: 'search', 'aria-label': 'Filters' }, text, level, more);
  element.append(...Object.values(facets), query, queryError, chips);

  function chipOf([path, value]: [string, string]): HTMLElement {
    const label = `${short(path)}: ${short(value)}`;
    function remove(): void {
      picked.delete(path);
      read();
      (chips.querySelector('button') ?? level).focus();
    }
    const chip = button(label, remove, 'close');
    chip.title = chip.ariaLabel = `Remove the filter ${label}`;
    return chip;
  }

  function read(): void {
    let problem = '';
    try {
      if (query.value.trim()) compileQuery(query.value);
      goodQuery = query.value.trim();
    } catch (error) {
      problem = (error as Error).message;
    }
    setText(queryError, problem);
    query.setAttribute('aria-invalid', String(!!problem));
    for (const each of [level, ...Object.values(facets)]) each.classList.toggle('set', !!each.value);
    fill(chips, ...Array.from(picked, chipOf));
    const options = {
      text: text.value.trim() || undefined,
      level: (level.value as Level) || undefined,
      logger: facets.logger.value || undefined,
      source: facets.source.value || undefined,
      session: facets.session.value || undefined,
      fields: picked.size ? Object.fromEntries(picked) : undefined,
      select: goodQuery ? [goodQuery] : undefined,
    };
    onChange(Object.values(options).some(Boolean) ? { options, test: entryFilter(options) } : undefined);
  }
  element.addEventListener('input', read);

  return {
    element,
    get values() {
      const typed = Object.fromEntries(FILTER_NAMES.map((name) => [name, controls[name].value]));
      return { ...typed, fields: Object.fromEntries(picked) };
    },
    offer(log) {
      for (const facet of FACETS) {
        const control = facets[facet];
        const chosen = control.value;
        const newest = [...log.facets[facet].keys()].slice(-MAX_CHOICES).reverse();
        const values = facet === 'logger' ? withParents(newest) : newest;
        if (chosen && !values.includes(chosen)) values.push(chosen);
        // Rebuilding the options closes an open menu.
        if (offered.get(facet) === values.join('\n')) continue;
        offered.set(facet, values.join('\n'));
        const left = log.facets[facet].size - newest.length;
        const rest = left > 0 && h('option', { disabled: '' }, `${numberText(left)} older: use JMESPath`);
        fill(control, option('', `All ${facet}s`), ...values.map((value) => option(value)), rest);
        control.value = chosen;
      }
    },
    set(values) {
      // The log that offers a value may not have been read yet.
      for (const facet of FACETS) if (values[facet]) facets[facet].append(option(values[facet]));
      offered.clear();
      for (const name of FILTER_NAMES) controls[name].value = values[name] ?? '';
      if (level.selectedIndex < 0) level.value = '';
      goodQuery = '';
      picked = new Map(Object.entries(values.fields ?? {}));
      read();
    },
    pick(path, value) {
      picked.set(path, value);
      read();
    },
    focus: () => text.focus(),
  };
}

// Keeps the view, the filters and the selection in the address of the page of `hindlog view`.

import { later, listen } from '../core/internal.js';
import type { App } from './app.js';
import { FILTER_NAMES } from './controls/filter-bar.js';
import { isOrder } from './data/triage.js';
import type { ViewState } from './view-state.js';

const RETRY = 1000;
const FIELD = 'fields.';

function toHash({ view, filters: { fields = {}, ...filters }, range, order, showsAll, record }: ViewState): string {
  const timeText = (time: number | undefined): string | null => (time === undefined ? null : new Date(time).toJSON());
  const all = {
    view,
    ...filters,
    ...Object.fromEntries(Object.entries(fields).map(([path, value]) => [FIELD + path, value])),
    start: timeText(range?.start),
    end: timeText(range?.end),
    sort: order !== 'count' && order,
    all: showsAll && 'true',
    record: record && `${record.source}:${record.seq}`,
  };
  const given = Object.entries(all).filter((entry): entry is [string, string] => !!entry[1]);
  return given.length ? `#${new URLSearchParams(given).toString().replaceAll('%3A', ':')}` : '';
}

/** What it does not understand it leaves out. */
function fromHash(hash: string): ViewState {
  const params = new URLSearchParams(hash.slice(1));
  const [start, end] = ['start', 'end'].map((name) => Date.parse(params.get(name) ?? '') || undefined);
  const [, source, seq] = /^(.*):(-?[\d.e+]+)$/s.exec(params.get('record') ?? '') ?? [];
  const fields = [...params].flatMap(([name, value]) =>
    name.startsWith(FIELD) && value ? [[name.slice(FIELD.length), value] as const] : [],
  );
  const order = params.get('sort') ?? '';
  return {
    view: params.get('view') ?? undefined,
    filters: {
      ...Object.fromEntries(FILTER_NAMES.map((name) => [name, params.get(name) ?? ''])),
      fields: Object.fromEntries(fields),
    },
    order: isOrder(order) ? order : 'count',
    showsAll: params.has('all'),
    range: start || end ? { start, end } : undefined,
    record: seq === undefined ? undefined : { source: source!, seq: Number(seq) },
  };
}

export function keepStateInUrl(app: App): void {
  let cancelRetry: (() => void) | undefined;
  let known = '';
  function write(state: ViewState): void {
    cancelRetry?.();
    const hash = toHash(state);
    // An address that the user has just entered is read in a moment.
    if (hash === known || location.hash !== known) return;
    try {
      history.replaceState(null, '', location.pathname + location.search + hash);
    } catch {
      // Browsers limit how often the address may change, which a held arrow key can reach. Not all of them throw.
    }
    known = location.hash;
    if (hash !== known) cancelRetry = later(() => write(state), RETRY);
  }
  const read = (): void => app.setState(fromHash((known = location.hash)));
  read();
  listen(window, 'hashchange', read);
  app.onStateChange = write;
}

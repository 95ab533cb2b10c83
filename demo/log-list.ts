import type { LogRecord, Ring } from 'hindlog';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const MAX_ROWS = 500;

function rowOf(record: LogRecord): HTMLElement {
  const { time, level, source, message, status, error, released } = record;
  const [row, details, summary, json] = ['li', 'details', 'summary', 'pre'].map((tag) => document.createElement(tag));
  const outcome = [message, status, status && error?.message, released && '(released)'].filter(Boolean).join(' ');
  summary!.textContent = `${new Date(time).toLocaleTimeString()} ${level} [${source.split('-')[0]}] ${outcome}`;
  json!.textContent = JSON.stringify(record, null, 2);
  row!.className = `${level} ${released ? 'released' : ''}`;
  details!.append(summary!, json!);
  row!.append(details!);
  return row!;
}

/** Shows the ring's newest records, and follows it. */
export function showLog(ring: Ring): void {
  const list = document.querySelector<HTMLElement>('#records')!;
  const filters = document.querySelector<HTMLFormElement>('#filters')!;
  let rows = new Map<string, HTMLElement>();

  async function refresh(): Promise<void> {
    const { level, text } = Object.fromEntries(new FormData(filters)) as { level: string; text: string };
    const next = new Map<string, HTMLElement>();
    for await (const record of ring.read({ reverse: true })) {
      if (LEVELS.indexOf(record.level) < LEVELS.indexOf(level)) continue;
      if (!JSON.stringify(record).toLowerCase().includes(text.toLowerCase())) continue;
      const key = `${record.source} ${record.seq}`;
      if (next.set(key, rows.get(key) ?? rowOf(record)).size >= MAX_ROWS) break;
    }
    if ([...next.keys()].join() !== [...rows.keys()].join()) {
      list.replaceChildren(...[...next.values()].reverse());
      list.scrollTop = list.scrollHeight;
    }
    rows = next;
    document.querySelector<HTMLElement>('#empty')!.hidden = rows.size > 0;
    setTimeout(() => void refresh(), 250);
  }

  filters.onsubmit = (event) => event.preventDefault();
  document.querySelector('#clear')!.addEventListener('click', () => void ring.clear());
  void refresh();
}

// Relays records to ClickHouse's HTTP interface, as flat JSONEachRow rows that also hold the whole record.

import type { Json, LogRecord } from '../../core/index.js';
import { check } from '../../core/internal.js';
import { send, type Target } from '../../http/send.js';
import type { Protocol } from '../../http/protocol.js';
import type { Entry } from './batch.js';
import { Refusal } from './refusal.js';
import type { Destination, Outcome } from './destination.js';

const DEFAULT_QUERY = 'INSERT INTO hindlog FORMAT JSONEachRow';
/** With any other query, or none, ClickHouse would read the body as SQL. */
const INSERT = /^\s*INSERT\s+INTO\s+(\w+\.)?\w+\s+FORMAT\s+JSONEachRow\s*$/i;
const YEAR = 365 * 86_400_000;
/** ClickHouse writes a part to disk for each insert, so requests that come meanwhile share the next one. */
const MAX_INSERTS = 2;
/** `async_insert` is on by default since 26.2. If a profile turns this off, the answer comes before the rows are stored. */
const WAIT = 'wait_for_async_insert';
/** From a server that is too old to have asynchronous inserts. */
const UNKNOWN_WAIT = new RegExp(`Unknown setting '?${WAIT}`);

function insertUrl(url: string, waits: boolean): string {
  const parsed = new URL(url);
  const [query = DEFAULT_QUERY, another] = parsed.searchParams.getAll('query');
  check(
    INSERT.test(query) && another === undefined,
    'createCollector.relay.url',
    query,
    `no query, or one such as "${DEFAULT_QUERY}"`,
  );
  parsed.searchParams.set('query', query.trim());
  if (waits) parsed.searchParams.set(WAIT, '1');
  // Older servers do not take a plus for a space.
  parsed.search = parsed.search.replaceAll('+', '%20');
  return parsed.href;
}

const text = (value: Json | undefined): string =>
  typeof value === 'string' ? JSON.stringify(value) : typeof value === 'number' ? `"${value}"` : '""';
const whole = (value: number): number => Math.min(Math.max(Math.trunc(value), 0), Number.MAX_SAFE_INTEGER);

/**
 * Every value fits its column whatever a sender wrote, so no record can spoil the insert that it shares. A missing
 * value is empty or 0, as is a `time` that is over a year ahead or five years behind.
 */
function rowOf({ record, line }: Pick<Entry, 'record' | 'line'>, received: number): string {
  const { time, level, logger, message, template, source, seq, task, action, status, duration, error, fields } = record;
  // A crash is reported by a later visit, and belongs with the session that died.
  const session = (logger === 'hindlog.crash' && fields.session) || record.session;
  // Rows are partitioned by this, and an insert may touch only so many partitions.
  const age = received / 1000 - time;
  const seconds = age > -YEAR && age < 5 * YEAR ? whole(time / 1000) : 0;
  return (
    `{"time":${seconds},"received_us":${received},"level":"${level}","logger":${text(logger)},` +
    `"message":${text(message)},"template":${text(template ?? message)},"source":${text(source)},"seq":${whole(seq)},` +
    `"session":${text(session)},"task":${text(task)},"action":${text(action)},"status":${text(status)},` +
    `"duration":${Number.isFinite(duration) ? duration : 0},"release":${text(fields.release)},` +
    `"error_name":${text(error?.name)},"error_message":${text(error?.message)},"record":${text(line)}}\n`
  );
}

interface Waiting {
  readonly entries: readonly Entry[];
  readonly outcome: Outcome;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

export function clickhouseDestination(server: Target): Destination {
  const [waitingUrl, plainUrl] = [insertUrl(server.url, true), insertUrl(server.url, false)];
  let url = waitingUrl;
  let waiting: Waiting[] = [];
  let inserts = 0;
  /** Rises with each row, so that a query can give records in the order in which they were written. */
  let received = 0;

  /** Resolves to the records that were too large for a proxy on the way. */
  async function insert(entries: readonly Entry[]): Promise<Set<LogRecord>> {
    received = Math.max(received, Date.now() * 1000);
    const rows = new Map(entries.map((entry) => [entry.record, rowOf(entry, ++received)]));
    const protocol: Protocol = {
      type: 'application/x-ndjson',
      encode: (records) =>
        records.map((record) => rows.get(record) ?? rowOf({ record, line: JSON.stringify(record) }, received)).join(''),
      // Any other error is about the table, the login or the server.
      isRetryable: (status) => status !== 413,
      remainder(answer) {
        // An insert is answered with nothing. An error can follow a status of 200 that was sent early.
        if (answer.trim()) throw new Error(`the answer is not ClickHouse's to an insert: ${answer.slice(0, 200)}`);
        return {};
      },
    };
    const refused = new Set<LogRecord>();
    const post = (): Promise<void> =>
      send({ ...server, url }, protocol, [...rows.keys()], (records, count) => {
        if (count) for (const record of records) refused.add(record);
      });
    await post().catch((error: Error) => {
      const isOld = UNKNOWN_WAIT.test(error.message);
      // After any other failure the server may come back upgraded.
      url = isOld ? plainUrl : waitingUrl;
      if (!isOld) throw error;
      return post();
    });
    return refused;
  }

  function settle({ entries, outcome, resolve, reject }: Waiting, refused: Set<LogRecord>): void {
    const taken = entries.map(({ record }) => record).filter((record) => !refused.has(record));
    outcome.stored(taken);
    if (taken.length === entries.length) return resolve();
    outcome.refused(entries.length - taken.length);
    reject(new Refusal(422, `The backend refused ${entries.length - taken.length} of ${entries.length} records.`));
  }

  async function insertWaiting(): Promise<void> {
    inserts++;
    while (waiting.length) {
      const group = waiting;
      waiting = [];
      try {
        const refused = await insert(group.flatMap(({ entries }) => entries));
        for (const each of group) settle(each, refused);
      } catch (error) {
        // Those that came meanwhile would wait out a second timeout.
        for (const { reject } of [...group, ...waiting.splice(0)]) reject(error);
      }
    }
    inserts--;
  }

  return {
    name: 'relay',
    store: (entries, outcome) =>
      new Promise((resolve, reject) => {
        waiting.push({ entries, outcome, resolve, reject });
        if (inserts < MAX_INSERTS) void insertWaiting();
      }),
  };
}

// Reads the table of docs/clickhouse.md. Values travel as small tables beside a query, which every version binds.

import { type Connection, connect, StoreError } from './request.js';
import type { Selection, Store } from './store.js';

const PAGE = 50_000;
const TABLE = /^(\w+\.)?\w+$/;

/** A condition, and the one column of the table `name` that it refers to. */
interface Condition {
  readonly sql: string;
  readonly bound?: { readonly name: string; readonly type: string; readonly values: readonly (string | number)[] };
}

/** A loose test for a request that failed. The readers apply the exact one. */
const EVIDENCE = `(level IN ('error', 'fatal') OR logger IN ('hindlog.crash', 'hindlog.freeze')
  OR (logger = 'hindlog.breadcrumb.request' AND match(record, '"failure":|"status":[45]')))`;

/** With these a query that meets a limit, or a shard that is down, gives fewer rows and no error. */
const PARTIAL_SETTINGS = `SELECT name FROM system.settings
  WHERE (name LIKE '%overflow_mode%' AND value != 'throw') OR (name = 'skip_unavailable_shards' AND value != '0')`;

const among = (name: string, values: readonly string[], sql: string): Condition => ({
  sql,
  bound: { name, type: 'String', values },
});

const compare = (left: string, name: string, type: string, value: string | number): Condition => ({
  sql: `${left} (SELECT value FROM ${name})`,
  bound: { name, type, values: [value] },
});

/** The column has whole seconds. */
const timeIs = (sign: string, name: string, seconds: number): Condition =>
  compare(`time ${sign}`, name, 'DateTime', String(Math.min(Math.max(seconds, 0), 2 ** 32 - 1)).padStart(10, '0'));

function conditionsOf({ start, end, levels, evidence, scopes, tasks }: Selection): Condition[] {
  const inScopes = `(session IN wanted_scopes OR (session = '' AND source IN wanted_scopes))`;
  return [
    start !== undefined && timeIs('>=', 'span_start', Math.floor(start / 1000)),
    end !== undefined && timeIs('<', 'span_end', Math.ceil(end / 1000)),
    levels && among('wanted_levels', levels, 'level IN wanted_levels'),
    scopes && among('wanted_scopes', scopes, inScopes),
    tasks && among('wanted_tasks', tasks, 'task IN wanted_tasks'),
    evidence && { sql: EVIDENCE },
  ].filter((condition) => !!condition);
}

const where = (conditions: readonly Condition[]): string => conditions.map(({ sql }) => sql).join(' AND ') || '1';

/** The relay's own address will do, with its `?query=INSERT INTO logs.web …`. */
function tableOf(url: URL): string {
  const table =
    url.searchParams.get('table') ?? /INTO\s+(\S+)/i.exec(url.searchParams.get('query') ?? '')?.[1] ?? 'hindlog';
  if (TABLE.test(table)) return table;
  throw new StoreError(`the table cannot be ${JSON.stringify(table)}. End --from in a name such as ?table=logs.web`);
}

export function clickhouseStore(connection: Connection): Store {
  const name = `ClickHouse at ${connection.url.host}`;
  const ask = connect(name, connection);
  const table = tableOf(connection.url);
  let isChecked = false;

  async function query<Row>(sql: string, conditions: readonly Condition[] = []): Promise<Row[]> {
    const [url, tables] = [new URL(connection.url), new FormData()];
    url.searchParams.delete('table');
    url.searchParams.set('query', `${sql} FORMAT JSONCompact`);
    const bound = conditions.flatMap(({ bound }) => bound ?? []);
    for (const { name, type, values } of bound) {
      url.searchParams.set(`${name}_structure`, `value ${type}`);
      url.searchParams.set(`${name}_format`, 'JSONEachRow');
      tables.set(name, new Blob(values.map((value) => `${JSON.stringify({ value })}\n`)), name);
    }
    // Older servers do not take a plus for a space.
    url.search = url.search.replaceAll('+', '%20');
    const { data, exception } = await ask<{ data?: Row[]; exception?: string }>(url, bound.length ? tables : '');
    if (exception) throw new StoreError(`${name} answered only in part: ${exception.slice(0, 300)}`);
    if (!Array.isArray(data))
      throw new StoreError(`${name} did not answer as ClickHouse does. Check --from and --store.`);
    return data;
  }

  async function checkSettings(): Promise<void> {
    const [[setting] = []] = isChecked ? [] : await query<[string]>(PARTIAL_SETTINGS);
    if (setting)
      throw new StoreError(
        `${name} may answer in part and not say so, because of the setting ${setting}. Use a login that has its default.`,
      );
    isChecked = true;
  }

  return {
    name,

    async *select(selection, newestFirst) {
      await checkSettings();
      const [order, onwards] = newestFirst ? ['DESC', '<='] : ['ASC', '>='];
      // Two relays can give rows the same number, so a page begins with the last number of the one before.
      for (let from: Condition[] = []; ;) {
        const conditions = [...conditionsOf(selection), ...from];
        const rows = await query<[number: string, record: string]>(
          `SELECT toString(received_us), record FROM ${table} WHERE ${where(conditions)} ORDER BY received_us ${order} LIMIT ${PAGE}`,
          conditions,
        );
        const last = rows.length === PAGE ? rows[PAGE - 1]![0] : undefined;
        if (last !== undefined && last === rows[0]![0])
          throw new StoreError(`${name} has over ${PAGE} rows with one received_us. Let a relay fill the table.`);
        yield rows.filter(([number]) => number !== last).map(([, record]) => record);
        if (last === undefined) return;
        from = [compare(`received_us ${onwards}`, 'page_start', 'UInt64', last)];
      }
    },

    async *sessions(span) {
      await checkSettings();
      const scope = `if(session = '', source, session)`;
      for (let from: Condition[] = []; ;) {
        const conditions = [...conditionsOf(span), ...from];
        const rows = await query<[scope: string, start: number, end: number, release: string, count: number]>(
          `SELECT ${scope} AS scope, toUInt32(min(time)), toUInt32(max(time)), argMinIf(release, received_us, release != ''),
             toUInt32(count()) FROM ${table} WHERE ${where(conditions)} GROUP BY scope ORDER BY scope LIMIT ${PAGE}`,
          conditions,
        );
        yield rows.map(([scope, start, end, release, count]) => ({
          scope,
          // Within its real times, to which the column is up to a second off.
          start: start * 1000 + 999,
          end: end * 1000,
          release: release || undefined,
          count,
        }));
        if (rows.length < PAGE) return;
        from = [compare(`${scope} >`, 'page_start', 'String', rows[PAGE - 1]![0])];
      }
    },
  };
}

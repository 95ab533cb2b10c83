// Reads the documents of docs/elasticsearch.md, from Elasticsearch or OpenSearch. Values are data in a JSON query.

import { type Connection, connect, StoreError } from './request.js';
import type { Selection, Store } from './store.js';

const PAGE = 5000;
const TIME = '@timestamp';
const KEYWORDS = ['level', 'logger', 'source', 'session', 'task', 'pairs'] as const;

/** The field that holds each key's exact value, which depends on the index's mapping. */
type Fields = Record<(typeof KEYWORDS)[number], string>;

interface Bucket {
  readonly key: { readonly session: string | null; readonly source: string };
  readonly doc_count: number;
  readonly start: { readonly value: number };
  readonly end: { readonly value: number };
  readonly release: { readonly buckets: { readonly key: string }[] };
}

interface Answer {
  readonly timed_out?: boolean;
  readonly _shards?: { readonly total: number; readonly successful: number };
  readonly _clusters?: { readonly total: number; readonly successful: number };
  readonly hits: { readonly hits: { readonly _source: unknown; readonly sort: unknown[] }[] };
  readonly aggregations?: { readonly sessions: { readonly after_key?: unknown; readonly buckets: Bucket[] } };
}

const terms = (field: string, values: readonly string[]): object => ({ terms: { [field]: values } });
const all = (...filter: object[]): object => ({ bool: { filter } });
const any = (...should: object[]): object => ({ bool: { should, minimum_should_match: 1 } });
const not = (query: object): object => ({ bool: { must_not: query } });

function queryOf({ start, end, levels, evidence, scopes, tasks }: Selection, fields: Fields): object {
  const { level, logger, session, source, task, pairs } = fields;
  const failedRequest = all(
    terms(logger, ['hindlog.breadcrumb.request']),
    any(...['failure=', 'status=4', 'status=5'].map((start) => ({ prefix: { [pairs]: start } }))),
  );
  const inScopes = (ids: readonly string[]): object =>
    any(
      terms(session, ids),
      all(not({ exists: { field: session } }), terms(source, ids)),
      // A crash is reported by a later visit.
      all(
        terms(logger, ['hindlog.crash']),
        terms(
          pairs,
          ids.map((id) => `session=${id}`),
        ),
      ),
    );
  const range = { gte: start && Math.floor(start), lt: end && Math.ceil(end), format: 'epoch_millis' };
  const filters = [
    { range: { [TIME]: range } },
    levels && terms(level, levels),
    scopes && inScopes(scopes),
    tasks && terms(task, tasks),
    evidence &&
      any(terms(level, ['error', 'fatal']), terms(logger, ['hindlog.crash', 'hindlog.freeze']), failedRequest),
  ];
  return all(...filters.filter((filter) => !!filter));
}

export function elasticsearchStore(connection: Connection): Store {
  const name = `Elasticsearch at ${connection.url.host}`;
  const ask = connect(name, connection);
  // The relay's own address will do.
  const index = connection.url.pathname.replace(/\/(_bulk|_search)?\/?$/, '') || '/hindlog*';
  let known: Fields | undefined;

  function urlOf(route: string, parameters: Record<string, string>): URL {
    const url = new URL(connection.url);
    url.pathname = `${index}/${route}`;
    url.search = String(new URLSearchParams({ ...parameters, allow_no_indices: 'false' }));
    return url;
  }

  /** A query of a field with another type finds nothing, and no error. */
  async function readFields(): Promise<Fields> {
    const asked = [TIME, ...KEYWORDS, ...KEYWORDS.map((key) => `${key}.keyword`)].join();
    const { fields } = await ask<{ fields?: Record<string, object> }>(urlOf('_field_caps', { fields: asked }), '');
    if (!fields) throw new StoreError(`${name} did not answer as Elasticsearch does. Check --from and --store.`);
    const isOnly = (field: string, type: string): boolean =>
      Object.keys(fields[field] ?? {}).every((each) => each === type);
    const wrongType = (field: string, type: string): StoreError =>
      new StoreError(
        `in ${name}, ${field} is not a ${type} field. Apply the index template of docs/elasticsearch.md, and reindex.`,
      );
    if (!isOnly(TIME, 'date')) throw wrongType(TIME, 'date');
    const exact = KEYWORDS.map((key) => {
      if (isOnly(key, 'keyword')) return [key, key];
      if (fields[`${key}.keyword`] && !('keyword' in fields[key]!)) return [key, `${key}.keyword`];
      throw wrongType(key, 'keyword');
    });
    return Object.fromEntries(exact) as Fields;
  }

  async function search(body: object): Promise<Answer> {
    const url = urlOf('_search', { allow_partial_search_results: 'false' });
    const answer = await ask<Answer>(url, JSON.stringify({ ...body, track_total_hits: false }));
    if (answer.timed_out) throw new StoreError(`${name} answered only in part: the search ran out of time.`);
    for (const [kind, counts] of Object.entries({ shards: answer._shards, clusters: answer._clusters }))
      if (counts && counts.successful < counts.total)
        throw new StoreError(`${name} answered only in part: for ${counts.successful} of ${counts.total} ${kind}.`);
    return answer;
  }

  return {
    name,

    async *select(selection, newestFirst) {
      const fields = (known ??= await readFields());
      const order = newestFirst ? 'desc' : 'asc';
      const types = { [TIME]: 'date', [fields.source]: 'keyword', seq: 'long' };
      const sort = Object.entries(types).map(([field, type]) => ({ [field]: { order, unmapped_type: type } }));
      const request = { size: PAGE, query: queryOf(selection, fields), sort, _source: { excludes: ['pairs'] } };
      for (let after: unknown; ;) {
        const { hits } = (await search({ ...request, search_after: after })).hits;
        yield hits.map(({ _source }) => JSON.stringify(_source));
        if (hits.length < PAGE) return;
        after = hits[PAGE - 1]!.sort;
      }
    },

    async *sessions(span) {
      const fields = (known ??= await readFields());
      const query = all(queryOf(span, fields), not(terms(fields.logger, ['hindlog.crash'])));
      const sources = [
        { session: { terms: { field: fields.session, missing_bucket: true } } },
        { source: { terms: { field: fields.source } } },
      ];
      const aggs = {
        start: { min: { field: TIME } },
        end: { max: { field: TIME } },
        release: { terms: { field: fields.pairs, include: 'release=.+', size: 1 } },
      };
      for (let after: unknown; ;) {
        const composite = { size: PAGE, sources, after };
        const answer = await search({ size: 0, query, aggs: { sessions: { composite, aggs } } });
        const { buckets = [], after_key } = answer.aggregations?.sessions ?? {};
        yield buckets.map(({ key, doc_count, start, end, release }) => ({
          scope: key.session ?? key.source,
          start: start.value,
          end: end.value,
          release: release.buckets[0]?.key.slice('release='.length),
          count: doc_count,
        }));
        if (buckets.length < PAGE) return;
        after = after_key;
      }
    },
  };
}

// The flags --from and --store.

import type { StoreSource } from '../sources/stores/store.js';
import { UsageError } from './command.js';
import { warn } from './files.js';
import { oneOf } from './flag-values.js';
import { headersIn } from './headers.js';
import { showProgress } from './progress.js';

export const STORE_HELP = `      --from URL              read from a store, with the login in HINDLOG_STORE_HEADERS, and not from files
      --store STORE           which kind that is: clickhouse, or elasticsearch, which OpenSearch is too`;

export const STORE_OPTIONS = { from: { type: 'string' }, store: { type: 'string' } } as const;

interface StoreFlags {
  readonly from?: string | undefined;
  readonly store?: string | undefined;
}

/** No message quotes it, since it may hold a password. */
function urlOf(from: string): URL {
  const url = URL.canParse(from) ? new URL(from) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new UsageError('--from needs an address that begins with http:// or https://.');
  if (url.username || url.password)
    throw new UsageError('--from cannot hold a login. Put it in HINDLOG_STORE_HEADERS.');
  return url;
}

/** Undefined without the flags. `names` are the files that were named. */
export async function storeOf(
  command: string,
  { from, store }: StoreFlags,
  names: readonly string[],
): Promise<StoreSource | undefined> {
  if (from === undefined) {
    if (store !== undefined) throw new UsageError("--store needs --from with the store's address.");
    return undefined;
  }
  if (store === undefined) throw new UsageError('--from needs --store clickhouse or --store elasticsearch.');
  if (names.length) throw new UsageError('name files or give --from, not both.');
  const kind = oneOf('--store', store, ['clickhouse', 'elasticsearch']);
  const connection = { url: urlOf(from), headers: headersIn('HINDLOG_STORE_HEADERS') };
  const open =
    kind === 'clickhouse'
      ? (await import('../sources/stores/clickhouse.js')).clickhouseStore
      : (await import('../sources/stores/elasticsearch.js')).elasticsearchStore;
  const { storeSource } = await import('../sources/stores/store.js');
  let read = 0;
  return storeSource(
    open(connection),
    (message) => warn(command, message),
    (count) => {
      read += count;
      showProgress(() => `Read ${read.toLocaleString('en')} records`);
    },
  );
}

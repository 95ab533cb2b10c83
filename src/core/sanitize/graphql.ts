// Names the operations of a GraphQL request. Nothing else of it is kept: variables and literals are users' data.

const MAX_BODY = 1_000_000;
const MAX_NAMES = 10;
const NAME = /^[_a-z]\w{0,99}$/i;
/** Such as `query Cart {` or `mutation Pay($id: ID)`, at the start or after a fragment. */
const NAMED = /(?:^|[}\n])[ \t]*(?:query|mutation|subscription)\s+(\w+)\s*[({@]/;
/** One with no name goes by its first field. */
const UNNAMED = /^\s*(?:(?:query|mutation|subscription)\s*(?:\([^)]*\)\s*)?)?\{\s*(\w+)/;

interface GraphqlRequest {
  readonly operationName?: unknown;
  readonly query?: unknown;
  readonly variables?: unknown;
  readonly extensions?: unknown;
}

function nameOf({ operationName, query, variables, extensions }: GraphqlRequest): string[] {
  const text = typeof query === 'string' ? query.slice(0, 10_000) : '';
  // A persisted query has no text.
  const given = (text || variables || extensions) && operationName;
  const name = given || (NAMED.exec(text) ?? UNNAMED.exec(text))?.[1];
  return typeof name === 'string' && NAME.test(name) ? [name] : [];
}

/** `body` is one request or a batch, as JSON text or parsed. Undefined if it is not GraphQL. */
export function operationOf(body: unknown): string | undefined {
  try {
    if (typeof body === 'string')
      body = body.length <= MAX_BODY && /"(query|operationName)"/.test(body) && JSON.parse(body);
    const requests = (Array.isArray(body) ? body.slice(0, MAX_NAMES) : [body]) as (GraphqlRequest | undefined)[];
    return requests.flatMap((request) => (request ? nameOf(request) : [])).join(',') || undefined;
  } catch {
    return undefined;
  }
}

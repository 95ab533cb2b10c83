import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { StateFile } from '../../node/state/state-file.js';
import type { Access, Reply } from './access.js';
import type { ServedLogs } from './logs.js';
import { answerMarks } from './marks.js';
import type { Questions } from './questions.js';

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>hindlog view</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="view.css">
<script type="module" src="view.js"></script>
<main></main>
`;
const STYLE = ':root { color-scheme: light dark } body { margin: 0 } hindlog-inspector { height: 100dvh }';

export interface Served {
  readonly logs: ServedLogs;
  readonly questions: Questions;
  /** Paths of source maps. */
  readonly maps: readonly string[];
}

/** Serves the inspector with these logs and source maps, each by its number, so that no request can name a path. */
export function createViewServer({ logs, questions, maps }: Served, access: Access, state: StateFile): Server {
  // The numbers mean nothing to another run on the same port, so a page must be able to tell.
  const run = randomUUID();
  // The maps come after the logs that were there at the start, and later logs after the maps.
  const firstMap = logs.list().length;
  const mapList = maps.map((name) => ({ name, size: statSync(name, { throwIfNoEntry: false })?.size ?? 0 }));

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const { method, url = '' } = request;
    const reply = ({ status, body, headers }: Reply): unknown =>
      response.writeHead(status, { ...HEADERS, 'content-type': 'text/plain', ...headers }).end(body);
    const head = (status: number, type: string): ServerResponse =>
      response.writeHead(status, { ...HEADERS, 'content-type': type, 'hindlog-run': run });
    async function send(path: string | URL, type: string): Promise<void> {
      const stream = (await open(path)).createReadStream();
      await pipeline(stream, head(200, type));
    }

    const refusal = access.refuse(request);
    if (refusal) return reply(refusal);
    if (url === '/marks') return reply(await answerMarks(request, state));
    if (method !== 'GET' && method !== 'HEAD') return head(405, 'text/plain').end('Only GET is served.\n');
    const [route = '', search] = url.split('?');
    const query = new URLSearchParams(search);
    if (route === '/') return head(200, 'text/html').end(PAGE);
    if (route === '/view.css') return head(200, 'text/css').end(STYLE);
    if (route === '/view.js') return send(new URL('../view-page.bundle.js', import.meta.url), 'text/javascript');
    if (route === '/files') {
      const listed = logs.list();
      const all = [...listed.slice(0, firstMap), ...mapList, ...listed.slice(firstMap)];
      return head(200, 'application/json').end(JSON.stringify(all));
    }
    if (route === '/records') return pipeline(questions.records(query), head(200, 'application/x-ndjson'));
    if (route === '/problems') {
      const list = await questions.problems(query);
      return head(200, 'application/json').end(JSON.stringify(list));
    }
    const index = Number(/^\/files\/(\d+)$/.exec(route)?.[1]);
    const map = maps[index - firstMap];
    if (map) return send(map, 'application/octet-stream');
    const [from, to] = [Number(query.get('from') ?? 0), Number(query.get('to') ?? Number.MAX_SAFE_INTEGER)];
    if (![from, to].every((offset) => Number.isSafeInteger(offset) && offset >= 0))
      return head(400, 'text/plain').end('"from" and "to" must be counts of bytes.\n');
    const bytes = logs.bytes(index < firstMap ? index : index - maps.length, from, to);
    if (bytes) return pipeline(bytes, head(200, 'application/octet-stream'));
    return head(404, 'text/plain').end('There is no such page.\n');
  }

  return createServer((request, response) => {
    answer(request, response).catch((error: Error) => {
      if (response.headersSent) response.destroy();
      else response.writeHead(500, { ...HEADERS, 'content-type': 'text/plain' }).end(error.message);
    });
  });
}

import { open, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';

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

/** A site whose name was pointed at 127.0.0.1 would still send that name. Any port will do, for tunnels. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** Serves the inspector and these files, each by its number, so that no request can name a path. */
export function createViewServer(paths: readonly string[]): Server {
  async function answer({ method, url = '', headers }: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const head = (status: number, type: string): ServerResponse =>
      response.writeHead(status, { ...HEADERS, 'content-type': type });
    async function send(path: string | URL, type: string): Promise<void> {
      const stream = (await open(path)).createReadStream();
      await pipeline(stream, head(200, type));
    }

    if (!OWN_HOST.test(headers.host ?? '')) return head(403, 'text/plain').end('Use the address 127.0.0.1.\n');
    if (method !== 'GET' && method !== 'HEAD') return head(405, 'text/plain').end('Only GET is served.\n');
    const route = url.split('?')[0]!;
    if (route === '/') return head(200, 'text/html').end(PAGE);
    if (route === '/view.css') return head(200, 'text/css').end(STYLE);
    if (route === '/view.js') return send(new URL('view-page.bundle.js', import.meta.url), 'text/javascript');
    if (route === '/files') {
      const sizes = await Promise.all(paths.map(async (path) => (await stat(path).catch(() => {}))?.size ?? 0));
      return head(200, 'application/json').end(JSON.stringify(paths.map((name, at) => ({ name, size: sizes[at] }))));
    }
    const path = paths[Number(/^\/files\/(\d+)$/.exec(route)?.[1])];
    return path ? send(path, 'application/octet-stream') : head(404, 'text/plain').end('There is no such page.\n');
  }

  return createServer((request, response) => {
    answer(request, response).catch((error: Error) => {
      if (response.headersSent) response.destroy();
      else response.writeHead(500, { ...HEADERS, 'content-type': 'text/plain' }).end(error.message);
    });
  });
}

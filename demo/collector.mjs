import { fileURLToPath } from 'node:url';
import { createCollector } from 'hindlog/node';

export const LOG_FILE = fileURLToPath(new URL('logs/hindlog.jsonl', import.meta.url));

/** Puts the collector at /logs in front of `next`, and its switch at /collector. */
export function withCollector(next) {
  const collector = createCollector({ file: { path: LOG_FILE, maxBytes: 2 ** 20, maxBackups: 3 } });
  let online = true;
  return (request, response) => {
    const [path, query] = request.url.split('?');
    if (path === '/logs') return online ? collector(request, response) : response.writeHead(503).end('Switched off');
    if (path !== '/collector') return next(request, response);
    // Another site cannot send a PUT without a preflight, which this does not grant.
    if (request.method === 'PUT') online = query === 'online';
    response.writeHead(200, { 'content-type': 'application/json', 'cache-control': 'no-store' });
    response.end(JSON.stringify({ online }));
  };
}

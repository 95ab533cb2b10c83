import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.ts';

/** Every test page and worker runs under this. */
export const STRICT_CSP =
  "default-src 'none'; script-src 'self'; worker-src 'self'; connect-src 'self' http://localhost:*; img-src 'self'; " +
  "frame-src 'self' http://localhost:*; require-trusted-types-for 'script'; trusted-types tests";

const PAGE = '<!doctype html><meta charset="utf-8"><title>test</title><script src="/kit.js"></script><body>';
let kit;

/** A server on loopback, with a blank page at `/` that has loaded the kit. */
export async function startServer({ policy = STRICT_CSP, fallback } = {}) {
  kit ??= await bundle(fileURLToPath(new URL('kit.ts', import.meta.url)), { format: 'iife', name: 'kit' });
  const routes = new Map();
  const server = createServer((request, response) => {
    const route = routes.get(new URL(request.url, 'http://127.0.0.1').pathname) ?? fallback;
    if (route) route(request, response);
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();

  function serve(path, body, type = 'text/javascript') {
    routes.set(path, (_, response) =>
      response.writeHead(200, { 'content-type': type, 'content-security-policy': policy }).end(body),
    );
    return path;
  }
  const next = (ending) => `/${routes.size}.${ending}`;
  const call = (fn, args) => `(${fn})(...${JSON.stringify(args)});`;
  const kitScript = `${kit}\nglobalThis.kit = kit;`;
  serve('/', PAGE, 'text/html');
  serve('/kit.js', kitScript);

  return {
    port,
    origin: `http://127.0.0.1:${port}`,
    serve,
    /** Answers `path` with a Node request handler. */
    route: (path, handler) => void routes.set(path, handler),
    handler: (path) => routes.get(path),
    /** Each of these serves a function as a script that has the kit, and returns its path. */
    module: (fn, ...args) => serve(next('mjs'), `import '/kit.js';\n${call(fn, args)}`),
    classic: (fn, ...args) => serve(next('js'), `${kitScript}\n${call(fn, args)}`),
    page(fn, ...args) {
      const script = serve(next('js'), call(fn, args));
      return serve(next('html'), `${PAGE}<script src="${script}"></script>`, 'text/html');
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

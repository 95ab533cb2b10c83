import { chrome, firefox, groups, logged, safari, SITE, thrown } from '../cases.ts';

const resource = (path) =>
  logged('x', { logger: 'hindlog.resource', template: '{element} failed to load {url}', fields: { url: SITE + path } });
const asScript = (record, path) => ({ ...record, fields: { file: SITE + path, line: 1, column: 1 } });

groups({
  'all chunks are one problem': [
    [
      chrome(`TypeError: Failed to fetch dynamically imported module: ${SITE}/assets/Cart-Bx1k9QzA.js`),
      firefox(`TypeError: error loading dynamically imported module: ${SITE}/assets/Help-D4mP_c2e.js`),
      safari('TypeError: Importing a module script failed.'),
      safari("TypeError: 'text/html' is not a valid JavaScript MIME type."),
      chrome('Error: Unable to preload CSS for /assets/Cart-C3f_9xQe.css', ['preload@90']),
      `ChunkLoadError: Loading chunk vendors-chart failed.\n(timeout: ${SITE}/js/chart.9f3c21ab.js)`,
      'Error: Loading CSS chunk 12 failed.\n(/css/12.0be41d7c.chunk.css)',
      'Error: Failed to load chunk /_next/static/chunks/0cz1d0mv5g_q7.js from module 964',
      thrown('Error: The route could not be opened', {
        cause: safari('TypeError: Importing a module script failed.').error,
      }),
      logged('navigation failed: Importing a module script failed.'),
      resource('/assets/Cart-C3f_9xQe.css'),
      asScript(chrome("SyntaxError: Unexpected token '<'"), '/js/12.0be41d7c.js'),
      asScript(firefox("SyntaxError: expected expression, got '<'"), '/js/13.0be41d7c.js'),
    ],
    ['Error: Loading profile 19 failed.'],
    ['Error: Loading chunk 3 of the video failed.'],
    ['Error: Failed to load chunk 3'],
    [resource('/analytics.js')],
    [thrown('SyntaxError: Unexpected token \'<\', "<!doctype "... is not valid JSON')],
  ],
});

// @vitest-environment happy-dom
// Runs the samples of docs/recipes.md as they are written, against the real frameworks.
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { getLogger, shutdown } from 'hindlog';
import { Component, createElement } from 'react';
import ts from 'typescript';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createApp, h } from 'vue';
import { samplesIn } from '../package/project.ts';
import { capture, tick } from '../support/capture.ts';

const MODULES = {
  hindlog: () => import('hindlog'),
  'hindlog/node': () => import('hindlog/node'),
  'react-dom/client': () => import('react-dom/client'),
  'react-dom/server': () => import('react-dom/server'),
};

async function recipe(name) {
  const source = samplesIn('docs/recipes.md', 'ts').find((sample) => sample.includes(`export function ${name}`));
  const { outputText } = ts.transpileModule(source, { compilerOptions: { module: 'commonjs', target: 'es2022' } });
  const modules = Object.fromEntries(
    await Promise.all(Object.entries(MODULES).map(async ([id, load]) => [id, await load()])),
  );
  const exports = {};
  new Function('require', 'exports', outputText)((id) => modules[id], exports);
  return exports[name];
}

function Broken() {
  getLogger('cart').debug('rendering');
  throw new RangeError('no total');
}

test('React', async () => {
  const { records } = capture({ tracking: true });
  class Boundary extends Component {
    static getDerivedStateFromError = () => ({ failed: true });
    render() {
      return this.state?.failed ? null : this.props.children;
    }
  }
  const mount = await recipe('mount');
  const errors = () => records.filter((record) => record.error);
  mount(document.createElement('div'), createElement(Broken));
  await expect.poll(errors).toHaveLength(1);
  mount(document.createElement('div'), createElement(Boundary, null, createElement(Broken)));
  await expect.poll(errors).toHaveLength(2);
  const about = { error: { name: 'RangeError' }, fields: { componentStack: expect.stringContaining('Broken') } };
  expect(errors()).toMatchObject([
    { level: 'fatal', ...about },
    { level: 'error', ...about },
  ]);
  expect(records[0]).toMatchObject({ message: 'rendering', released: true });
});

test('Vue', async () => {
  const { records } = capture({ tracking: true });
  const app = createApp({ render: () => h({ name: 'Cart', render: Broken }) });
  (await recipe('logErrors'))(app);
  app.mount(document.createElement('div'));
  expect(records).toMatchObject([
    { message: 'rendering' },
    { message: 'Cart failed in render function', error: { name: 'RangeError' } },
  ]);
});

test('server-side rendering', async () => {
  const lines = [];
  for (const method of ['debug', 'info', 'error'])
    vi.spyOn(console, method).mockImplementation((_, line) => lines.push(JSON.parse(line)));
  const handler = (await recipe('pageHandler'))(async (url) => {
    await tick(5);
    getLogger('db').debug('loaded {url}', { url });
    return createElement(url === '/bad' ? Broken : 'p');
  });
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => (server.close(), shutdown()));
  await once(server, 'listening');
  const task = 'a'.repeat(32);
  const visit = async (path, headers) => {
    const [response] = await once(
      get({ host: '127.0.0.1', port: server.address().port, path, headers, agent: false }),
      'response',
    );
    return [response.statusCode, await text(response)];
  };
  expect(
    await Promise.all([visit('/good'), visit('/bad', { traceparent: `00-${task}-${'b'.repeat(16)}-01` })]),
  ).toEqual([
    [200, '<p></p>'],
    [500, ''],
  ]);
  expect(lines.filter((record) => record.released)).toMatchObject([
    { message: 'loaded /bad', task },
    { message: 'rendering', task },
  ]);
  expect(lines.filter((record) => record.logger.startsWith('hindlog'))).toEqual([]);
});

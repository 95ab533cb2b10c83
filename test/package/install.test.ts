// Installs the package outside the checkout, and uses it as its users will.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import sirv from 'sirv';
import * as vite from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { launchChromium, THOROUGH } from '../browser/support/engines.ts';
import { startServer } from '../browser/support/server.ts';
import { createWorkshop, run, samplesIn } from './project.ts';

const workshop = createWorkshop();
const entryPoints = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter((name) => !name.endsWith('.json') && !name.endsWith('.js'))
  .map((name) => `hindlog${name.slice(1)}`);
const tool = (folder, name, ...args) => run(folder, resolve('node_modules/.bin', name), ...args);

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(async () => {
  await browser.close();
  workshop.remove();
});

async function visit(folder, path = '/', takeLogs) {
  const server = await startServer({ fallback: sirv(folder, { dev: true }) });
  if (takeLogs) server.route('/logs', takeLogs);
  const tab = await browser.newPage();
  onTestFinished(() => tab.close().finally(server.close));
  const lines = [];
  tab.on('console', (line) => lines.push(line));
  await tab.goto(server.origin + path);
  return { tab, lines };
}

// From a git URL, npm installs all the development tools and builds twice, which takes minutes.
describe.each(['tarball', ...(THOROUGH ? ['gitUrl'] : [])])('installed from a %s', (from) => {
  let folder;
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const node = (...args) => run(folder, process.execPath, ...args);

  beforeAll(async () => {
    folder = await workshop.install(from, await workshop[from]());
    const [page, worker] = samplesIn('README.md', 'ts');
    write('page.ts', page);
    write('worker.ts', worker);
    cpSync('test/package/consumer/types.ts', join(folder, 'types.ts'));
    const compilerOptions = {
      strict: true,
      exactOptionalPropertyTypes: true,
      target: 'es2022',
      module: 'nodenext',
      types: [],
    };
    write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['page.ts', 'worker.ts', 'types.ts'] }));
    await tool(folder, 'tsc');
  }, 600_000);

  test("the README's first example holds its record until something fails, and then sends it", async () => {
    write('example.js', `${samplesIn('README.md', 'js')[0]}\nsetTimeout(() => prices.cake);`);
    await tool(folder, 'esbuild', 'example.js', '--bundle', '--outfile=example.bundle.js');
    write('example.html', '<script src="example.bundle.js"></script>');
    let sent = '';
    await visit(folder, '/example.html', (request, response) =>
      request.on('data', (part) => (sent += part)).on('end', () => response.end()),
    );
    await expect.poll(() => sent.trim().split('\n')).toHaveLength(2);
    expect(sent.trim().split('\n').map(JSON.parse)).toMatchObject([
      { message: 'pricing cake', released: true, fields: { release: '1.0.0' } },
      { level: 'error', error: { name: 'ReferenceError' } },
    ]);
  });

  test('Node can import and require each entry point, and the two share a configuration', async () => {
    write(
      'both.cjs',
      `(async () => {
        const globals = Reflect.ownKeys(globalThis).length;
        for (const name of ${JSON.stringify(entryPoints)}) {
          const [required, imported] = [require(name), await import(name)].map((module) => Object.keys(module).sort().join());
          if (!required || required !== imported) throw new Error(name);
        }
        if (Reflect.ownKeys(globalThis).length !== globals) throw new Error('importing had a side effect');
        require('hindlog').configure({ sinks: [{ write: (record) => console.log(record.message) }] });
        (await import('hindlog')).getLogger().info('shared');
      })();`,
    );
    expect(await node('both.cjs')).toBe('shared\n');
  });

  test('the command runs', async () => {
    write(
      'make.js',
      "import { configure, consoleSink, getLogger, jsonFormat } from 'hindlog'; configure({ sinks: [consoleSink({ format: jsonFormat() })] }); getLogger().action('pay', {}, () => {});",
    );
    write('app.jsonl', await node('make.js'));
    expect(await run(folder, join(folder, 'node_modules/.bin/hindlog'), 'tree', 'app.jsonl')).toMatch(/pay.*succeeded/);
  });

  const builds = {
    async Vite() {
      write('index.html', '<script type="module" src="./page.js"></script>');
      await vite.build({ root: folder, configFile: false, logLevel: 'error', build: { outDir: 'Vite' } });
    },
    async webpack() {
      const config = {
        mode: 'production',
        context: folder,
        entry: './page.js',
        output: { path: join(folder, 'webpack') },
        optimization: { minimize: false },
      };
      const { errors, warnings } = (await promisify(webpack)(config)).toJson();
      expect([...errors, ...warnings].filter(({ message }) => !/size limit|performance/.test(message))).toEqual([]);
      write('webpack/index.html', '<script src="main.js"></script>');
    },
  };

  test.each(Object.keys(builds))("the README's page and worker run when built with %s", async (name) => {
    await builds[name]();
    const { tab, lines } = await visit(join(folder, name), '/index.html');
    await expect.poll(() => lines.filter((line) => line.text().includes('hindlog.uncaught'))).toHaveLength(1);
    await tab.evaluate(() => new Promise((done) => setTimeout(done, 200)));
    lines.length = 0;
    await tab.reload();
    const stored = () => lines.filter((line) => line.type() === 'log');
    await expect.poll(() => stored().length).toBeGreaterThanOrEqual(3);
    expect(
      await Promise.all(
        stored()
          .slice(0, 3)
          .map((line) => line.args()[0].jsonValue()),
      ),
    ).toMatchObject([
      { message: 'asking for a thumbnail', released: true },
      { message: 'resizing to -1', released: true },
      { error: { name: 'RangeError' } },
    ]);
  });

  test('the self-contained build serves a script tag and importScripts', async () => {
    const script = '/node_modules/hindlog/dist/hindlog.global.js';
    write(
      'classic.js',
      `importScripts('${script}'); hindlog.forwardLogs(); hindlog.getLogger().debug('why'); hindlog.getLogger().error('failed'); postMessage(0);`,
    );
    write('classic.html', `<script src="${script}"></script>`);
    const { tab } = await visit(folder, '/classic.html');
    const messages = await tab.evaluate(async () => {
      const { ring } = hindlog.start({ console: false });
      hindlog.receiveLogs(new Worker('classic.js'), { timeout: 20_000 });
      await hindlog.flush();
      return [typeof hindlog.ship, ...(await Array.fromAsync(ring.read(), (record) => record.message))];
    });
    expect(messages).toEqual(['function', 'why', 'failed']);
  });

  if (from !== 'tarball') return;

  test('calls are checked against the field types that an app declares', async () => {
    cpSync('test/package/consumer/typed-fields.ts', join(folder, 'typed-fields.ts'));
    write('typed.json', JSON.stringify({ extends: './tsconfig.json', files: ['typed-fields.ts'] }));
    expect(await tool(folder, 'tsc', '-p', 'typed.json', '--noEmit')).toBe('');
  });

  test('publint and are-the-types-wrong find nothing', async () => {
    const tarball = await workshop.tarball();
    expect(await tool(folder, 'publint', 'run', tarball, '--strict', '--level', 'suggestion')).toContain('All good');
    // The watchdog's script is served, and never imported.
    const flags = ['--no-definitely-typed', '--exclude-entrypoints', 'watchdog.js'];
    expect(await tool(folder, 'attw', tarball, ...flags)).toContain('No problems found');
  });

  test("the manual's samples compile", async () => {
    const samples = join(folder, 'samples');
    mkdirSync(samples, { recursive: true });
    // The samples also import React, Vue and vitest.
    const tools = join(folder, '..', 'node_modules');
    symlinkSync(resolve('node_modules'), tools, 'junction');
    onTestFinished(() => unlinkSync(tools));
    // The frameworks' files need those frameworks, and test/apps builds them.
    const pages = readdirSync('docs', { recursive: true }).filter((file) => /^(?!frameworks).*\.md$/.test(file));
    for (const page of pages) {
      samplesIn(join('docs', page), 'ts').forEach((sample, index) =>
        writeFileSync(join(samples, `${page.replace(/\W/g, '-')}.${index}.ts`), `${sample}\nexport {};`),
      );
    }
    expect(readdirSync(samples).length).toBeGreaterThan(20);
    const compilerOptions = {
      strict: true,
      target: 'es2022',
      module: 'nodenext',
      types: ['node'],
      skipLibCheck: true,
      noEmit: true,
    };
    writeFileSync(join(samples, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    expect(await tool(samples, 'tsc')).toBe('');
  });
});

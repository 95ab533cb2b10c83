// conda-forge's OpenSearch, on loopback, with its data in a folder that goes when the tests of a file end.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { findProgram, freePort, testIf } from '../node/support.ts';
import { env, samplesIn } from '../package/project.ts';
import { tick } from '../support/capture.ts';

const PAGE = 'docs/elasticsearch.md';
const PROGRAM = findProgram('opensearch');
/** The rest only slow the start. */
const PARTS = ['agent', 'bin', 'config', 'lib', 'modules/transport-netty4'];
const QUICK_START = '-XX:TieredStopAtLevel=1 -XX:-AlwaysPreTouch';
/** OpenSearch refuses to run as root. */
const NOBODY = process.getuid?.() === 0 && { uid: 65_534, gid: 65_534 };

/** Makes a home that the server may write to. */
function copyHome() {
  const installed = join(realpathSync(PROGRAM), '../..');
  const home = mkdtempSync(join(tmpdir(), 'hindlog-opensearch-'));
  for (const part of PARTS) cpSync(join(installed, part), join(home, part), { recursive: true });
  for (const folder of ['plugins', 'extensions', 'logs', 'tmp']) mkdirSync(join(home, folder));
  if (NOBODY) execFileSync('chown', ['-R', `${NOBODY.uid}:${NOBODY.gid}`, home]);
  return { home, java: join(installed, '../../lib/jvm') };
}

async function createServer(javaOptions) {
  const [{ home, java }, port] = [copyHome(), await freePort()];
  const url = `http://127.0.0.1:${port}/`;
  const settings = {
    'discovery.type': 'single-node',
    'network.host': '127.0.0.1',
    'http.port': port,
    'transport.port': 0,
    'cluster.routing.allocation.disk.threshold_enabled': false,
  };
  const variables = {
    OPENSEARCH_JAVA_HOME: java,
    OPENSEARCH_JAVA_OPTS: `-Xms512m -Xmx512m ${javaOptions}`,
    OPENSEARCH_TMPDIR: join(home, 'tmp'),
  };
  let child;
  let ended;

  /** Resolves to the answer's JSON, and rejects for an error's status. */
  async function call(method, path, body?) {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  async function start() {
    const args = Object.entries(settings).map(([key, value]) => `-E${key}=${value}`);
    child = spawn('bin/opensearch', args, { cwd: home, env: { ...env, ...variables }, ...NOBODY });
    ended = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
    while (!(await call('GET', '_cluster/health?wait_for_status=yellow').catch(() => false))) {
      if ((child.exitCode ?? child.signalCode) !== null) throw new Error(`OpenSearch has ended:\n${output}`);
      await tick(250);
    }
  }

  function applyTemplate() {
    writeFileSync(join(home, 'template.json'), samplesIn(PAGE, 'json')[0]);
    const options = { cwd: home, env: { ...env, SEARCH_URL: url.slice(0, -1), SEARCH_LOGIN: 'logs:unused' } };
    execFileSync('sh', ['-ec', samplesIn(PAGE, 'sh')[0]], { ...options, stdio: 'pipe' });
  }

  const kill = () => (child?.kill('SIGKILL'), ended);
  const remove = async () => (await kill(), rmSync(home, { recursive: true, force: true }));
  return { url, call, start, applyTemplate, kill, remove };
}

/**
 * Gives a `test` whose function gets the server: `{ url, call, kill, start }`. A file's tests share one, since it is slow
 * to start, so each should use an index of its own. Those whose names begin with `hindlog` have the manual's template.
 */
export function useOpensearch({ javaOptions = QUICK_START } = {}) {
  let server;
  let ready;
  afterAll(() => server?.remove());
  async function start() {
    server = await createServer(javaOptions);
    await server.start();
    server.applyTemplate();
  }
  const test = testIf(PROGRAM, 'opensearch is missing (conda-forge has it)');
  return (title, run) =>
    test(title, async () => {
      await (ready ??= start());
      return run(server);
    });
}

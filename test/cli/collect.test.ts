import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/cli/collect.ts';
import { UsageError } from '../../src/cli/command.ts';
import { parseRecord } from '../../src/core/record/validate.ts';
import { serve, startReceiver } from '../http/receiver.ts';
import { seqsIn, startProgram, tempDir, testWith } from '../node/support.ts';
import { range, record } from '../support/capture.ts';

const COMMAND = [resolve('dist/cli/index.js'), 'collect'];

async function collect(cwd, args = [], { env, before = [] } = {}) {
  const [program, ...rest] = [...before, process.execPath, ...COMMAND, '--port', '0', ...args];
  const child = startProgram(program, rest, { cwd, env: { ...process.env, ...env }, stdio: 'pipe' });
  const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
  child.stdout.resume();
  async function post(seqs, headers) {
    const body = seqs.map((seq) => JSON.stringify(record(seq))).join('\n');
    const response = await fetch(url, { method: 'POST', body, headers });
    await response.text();
    return response.status;
  }
  return { child, url, post };
}

test('with no set-up it listens on loopback, writes logs/hindlog.jsonl and stops cleanly', async () => {
  const dir = tempDir();
  const { child, url, post } = await collect(dir);
  expect([new URL(url).hostname, await post([0, 1], { origin: 'http://localhost:5173' })]).toEqual(['127.0.0.1', 200]);
  child.kill('SIGTERM');
  expect(await child.ended).toEqual([0, null]);
  expect([readdirSync(join(dir, 'logs')), seqsIn(join(dir, 'logs'))]).toEqual([['hindlog.jsonl'], [[0, 1]]]);
});

test('after kill -9 under load and a restart, nothing acknowledged is missing', async () => {
  const dir = tempDir();
  const acknowledged = [];
  let next = 0;
  for (const round of [1, 2, 3]) {
    const { child, post } = await collect(dir, ['--max-bytes', '30000', '--max-backups', '1000']);
    async function sender() {
      for (let tries = 0; tries < 100; tries++) {
        const seqs = range(next, (next += 50));
        if ((await post(seqs)) === 200 && acknowledged.push(...seqs) >= round * 1500) child.kill('SIGKILL');
      }
    }
    await Promise.allSettled(range(0, 4).map(sender));
    expect(await child.ended).toEqual([null, 'SIGKILL']);
  }
  const files = readdirSync(join(dir, 'logs')).map((name) => readFileSync(join(dir, 'logs', name), 'utf8'));
  const written = new Set(files.flatMap((text) => text.split('\n').map((line) => parseRecord(line)?.seq)));
  expect([files.length > 10, acknowledged.filter((seq) => !written.has(seq))]).toEqual([true, []]);
});

testWith('sh', 'dash')('a write that runs out of room gives 503 and leaves no part of a line', async (sh) => {
  const dir = tempDir();
  const { post } = await collect(dir, [], { before: [sh, '-c', 'ulimit -f 8; exec "$@"', 'sh'] });
  expect([await post([0]), await post(range(1, 200)), await post([1])]).toEqual([200, 503, 200]);
  expect(seqsIn(join(dir, 'logs'))).toEqual([[0, 1]]);
});

test('as a relay it takes its secrets from the environment, and writes nothing', async () => {
  const [dir, backend] = [tempDir(), await startReceiver()];
  const env = { HINDLOG_TOKEN: 'page', HINDLOG_RELAY_HEADERS: 'Authorization: Basic a:b\nX-Team: web' };
  const { post } = await collect(dir, ['--relay', backend.url, '--format', 'otlp', '--service', 'shop', '--gzip'], {
    env,
  });
  expect([await post([0]), await post([0], { authorization: 'Bearer page' })]).toEqual([401, 200]);
  expect(backend.requests).toMatchObject([
    {
      headers: { authorization: 'Basic a:b', 'x-team': 'web', 'content-encoding': 'gzip' },
      text: expect.stringMatching(/resourceLogs.*"shop"/),
    },
  ]);
  expect(readdirSync(dir)).toEqual([]);
});

test.each([
  [['--port', 'x'], /^--port cannot be "x"/],
  [['--max-bytes', '0'], /^--max-bytes cannot be 0\. Use/],
  [['--max-unpacked-bytes', '0'], /^--max-unpacked-bytes cannot be 0\. Use/],
  [['--rotate-every', 'daily'], /^--rotate-every cannot be "daily"\. Use a duration/],
  [['--rotate-every', '0min'], /^--rotate-every cannot be 0\. Use/],
  [['--max-age', '0d'], /^--max-age cannot be 0\. Use/],
  [['--max-sender-bytes', '0'], /^--max-sender-bytes cannot be 0\. Use/],
  [['--trust-proxy', 'nginx'], /^--trust-proxy cannot be "nginx"\. Use/],
  [['--origin', '*'], /^--origin cannot be "\*"\. Use/],
  [['--format', 'otlp'], /^--format has no meaning without --relay/],
  [['--file', '.'], /^--file cannot be "\." \(EISDIR\)\. Use/],
  [[], /EADDRINUSE.*another --port/],
])('explains %j', async (args, message) => {
  const { port } = new URL(await serve(() => {}));
  const error = await run(['--port', port, '--file', join(tempDir(), 'a.jsonl'), ...args]).catch((error) => error);
  expect([error instanceof UsageError, error.message]).toEqual([true, expect.stringMatching(message)]);
});

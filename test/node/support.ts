import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { createCollector } from 'hindlog/node';
import { expect, onTestFinished, test } from 'vitest';
import { parseLines, serve } from '../http/receiver.ts';
import { record } from '../support/capture.ts';

export const lines = (seqs, more) => seqs.map((seq) => `${JSON.stringify(record(seq, more))}\n`).join('');

/** A collector for one test. `post` goes through a Node server, and `postWeb` through `collector.fetch`. */
export async function startCollector({ file, ...options } = {}, dir = tempDir()) {
  const hasFile = file || !(options.relay || options.sinks);
  const collector = createCollector({ ...(hasFile && { file: { path: join(dir, 'a.jsonl'), ...file } }), ...options });
  onTestFinished(() => collector.close());
  const url = await serve(collector);
  const postWith =
    (send) =>
    async (body, headers, method = 'POST', query = '') => {
      const response = await send(new Request(url + query, { method, body, headers, duplex: 'half' }));
      return { status: response.status, text: await response.text(), headers: Object.fromEntries(response.headers) };
    };
  return { dir, url, collector, post: postWith(fetch), postWeb: postWith(collector.fetch) };
}

export function tempDir() {
  const dir = mkdtempSync(join(tmpdir(), 'hindlog-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** The records in each file of a folder, in the order of their names. */
export function readLogs(dir) {
  return readdirSync(dir)
    .sort()
    .map((name) => {
      const data = readFileSync(join(dir, name));
      return parseLines(`${name.endsWith('.gz') ? gunzipSync(data) : data}`);
    });
}

export const seqsIn = (dir) => readLogs(dir).map((records) => records.map((record) => record.seq));

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs a program until the test ends. */
export function startProgram(program, args, options) {
  const child = spawn(program, args, { stdio: 'ignore', ...options });
  const ended = once(child, 'close');
  onTestFinished(() => (child.kill('SIGKILL'), ended));
  return Object.assign(child, { ended });
}

export function untilListening(port) {
  const accepts = () =>
    new Promise((resolve) => {
      const socket = connect(port, '127.0.0.1', () => resolve(!!socket.end())).on('error', () => resolve(false));
    });
  return expect.poll(accepts, { timeout: 45_000 }).toBe(true);
}

/** A `test` that is left out, and says why, where something is missing. In CI that is a failure. */
export function testIf(present, why) {
  return (title, run) =>
    test(title, ({ skip }) => {
      if (present) return run(present);
      if (process.env.CI === 'true') throw new Error(why);
      process.stderr.write(`Left out "${title}": ${why}.\n`);
      skip();
    });
}

export function findProgram(program) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin', '/usr/lib/systemd', '/lib/systemd'];
  return folders.map((folder) => join(folder, program)).find(existsSync);
}

/** A `testIf` that is given the program's path. */
export function testWith(program, debianPackage) {
  const source = debianPackage ? `on Debian: apt-get install ${debianPackage}` : 'conda-forge has it';
  return testIf(findProgram(program), `${program} is missing (${source})`);
}

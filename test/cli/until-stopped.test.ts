// How `hindlog collect` ends under the real npx, npm and nohup.
import { spawn } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tempDir } from '../node/support.ts';
import { env } from '../package/project.ts';
import { tick } from '../support/capture.ts';
import { BIN } from './support.ts';

const COLLECT = 'hindlog collect --port 0';
/** Several times as long as the collector takes to notice that its parent has gone. */
const WHILE = 1000;

/** Runs a shell command in a project that has the package, as a process group of its own. */
async function start(command, script = '') {
  const cwd = tempDir();
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  chmodSync(BIN, 0o755);
  symlinkSync(BIN, join(cwd, 'node_modules/.bin/hindlog'));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ scripts: { logs: script } }));
  const child = spawn('sh', ['-c', `exec ${command} > out 2>&1`], { cwd, env, detached: true, stdio: 'ignore' });
  const signalGroup = (signal) => process.kill(-child.pid, signal);
  onTestFinished(() => {
    try {
      signalGroup('SIGKILL');
    } catch {
      // All of them have ended.
    }
  });
  const output = () => (existsSync(join(cwd, 'out')) ? readFileSync(join(cwd, 'out'), 'utf8') : '');
  await expect.poll(output, { timeout: 45_000 }).toContain('Collecting at');
  const health = `${/http:\S+/.exec(output())[0]}healthz`;
  const isUp = () =>
    fetch(health).then(
      ({ ok }) => ok,
      () => false,
    );
  return { child, signalGroup, output, isUp };
}

test.each([`npx --no ${COLLECT}`, `nohup npx --no ${COLLECT}`, 'npm run logs'])(
  'SIGTERM to `%s` stops it cleanly',
  async (command) => {
    const { child, output, isUp } = await start(command, `cd . && HINDLOG_TOKEN=t ${COLLECT} 2>&1`);
    child.kill('SIGTERM');
    await expect.poll(output).toContain('0 records stored');
    expect(await isUp()).toBe(false);
  },
);

test.each([`nohup npx --no ${COLLECT}`, `nohup node_modules/.bin/${COLLECT}`])(
  '`%s` outlasts a hangup',
  async (command) => {
    const { signalGroup, output, isUp } = await start(command);
    signalGroup('SIGHUP');
    await tick(WHILE);
    expect(await isUp()).toBe(true);
    signalGroup('SIGTERM');
    await expect.poll(output).toContain('0 records stored');
  },
);

test.each([`nohup ${COLLECT} &`, `${COLLECT} &`])('with the script `%s`, it outlasts npm', async (script) => {
  const { child, isUp } = await start(
    'npm run logs',
    `${script} until grep -q 'Collecting a[t]' out; do sleep 0.1; done`,
  );
  await expect.poll(() => child.exitCode).toBe(0);
  await tick(WHILE);
  expect(await isUp()).toBe(true);
});

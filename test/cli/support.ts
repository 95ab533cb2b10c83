import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const BIN = resolve('dist/cli/index.js');

/** A folder with these files, for one test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hindlog-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts the built command in a folder, which is also where it looks for its settings. */
export function launch(cwd, args, env) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd, env: { ...process.env, XDG_CONFIG_HOME: cwd, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  onTestFinished(() => void child.kill());
  return { child, output, done: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const hindlog = (cwd, ...args) => launch(cwd, args).done;

/** Starts `hindlog view` and resolves once it listens. */
export async function startView(cwd, ...args) {
  const view = launch(cwd, ['view', ...args]);
  await Promise.race([once(view.child.stdout, 'data'), view.done]);
  return { ...view, url: /http:\S+/.exec(view.output.stdout)?.[0] };
}

// Builds a released commit from git history.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

export const RELEASES = { 0.1: 'c9fb46a', 0.2: '42c7f55' };

function hasCommit(commit) {
  try {
    execFileSync('git', ['cat-file', '-e', `${commit}^{commit}`], { stdio: 'ignore' });
    return true;
  } catch {
    return false;
  }
}

export const HAS_HISTORY = Object.values(RELEASES).every(hasCommit);

/** Bundles these entry points or files of a release into one file's text. */
export async function buildRelease(parts, options, commit) {
  // Under node_modules, so that its imports find the checkout's packages.
  mkdirSync('node_modules/.cache', { recursive: true });
  const folder = mkdtempSync(resolve('node_modules/.cache', `${commit}-`));
  try {
    execFileSync('tar', ['-x', '-C', folder], {
      input: execFileSync('git', ['archive', commit, 'src'], { maxBuffer: 2 ** 26 }),
    });
    const { outputFiles } = await build({
      stdin: {
        contents: parts
          .map((part) => `export * from './${part.endsWith('.ts') ? part : `${part}/index.ts`}';`)
          .join(''),
        resolveDir: join(folder, 'src'),
      },
      bundle: true,
      write: false,
      target: 'es2022',
      ...options,
    });
    return outputFiles[0].text;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// Fresh copies of the package, quickly: each entry is bundled once, and its text is run as often as a test likes.
import { build } from 'esbuild';

const KEYS = ['hindlog.front.1', 'hindlog.shared.2', 'hindlog.realm.1', 'hindlog.context'];

/** As if no copy had run in this process yet. */
export function forgetCopies() {
  for (const key of KEYS) delete globalThis[Symbol.for(key)];
}

/** From the text of a bundle whose global name is `copy`, a function that runs it and gives its exports. */
export const loaderOf = (script) => new Function(`${script}\nreturn copy;`);

export const AS_SCRIPT = { format: 'iife', globalName: 'copy' };

export async function loaderOfEntry(folder) {
  const entryPoints = [`src/${folder}/index.ts`];
  const { outputFiles } = await build({ entryPoints, bundle: true, write: false, target: 'es2022', ...AS_SCRIPT });
  return loaderOf(outputFiles[0].text);
}

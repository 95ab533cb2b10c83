import { build } from 'vite';
import { alias } from '../../../vitest.config.mjs';

/** Bundles a file, with the package's source, into one script. */
export async function bundle(entry, { format = 'es', name, plugins = [], minify = false } = {}) {
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'silent',
    resolve: { alias },
    plugins,
    build: { write: false, minify, target: 'es2022', lib: { entry, formats: [format], name } },
  });
  return output[0].code;
}

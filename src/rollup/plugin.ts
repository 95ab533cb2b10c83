import { type AsyncContextOptions, selectModules } from './options.js';
import { type OptimizeDeps, optimizerPlugin } from './pre-bundling.js';
import { createTransformer, type Host, type Transformer } from './transformer.js';

/** Fits the `Plugin` type of both Rollup and Vite, and needs neither to be installed. */
export interface AsyncContextPlugin extends Transformer {
  config(): { worker: { plugins(): Transformer[] }; optimizeDeps?: OptimizeDeps };
  buildStart(this: Host): void;
}

/**
 * A Rollup and Vite plugin that makes the current action, scope and context fields survive `await`.
 *
 * In Vite it covers the build, the dev server, server-side rendering, Vitest and workers. In Rollup, list it for each
 * bundle, a worker's too. Wherever it stands in the list, it runs after TypeScript, JSX and components are compiled.
 *
 * Each async function puts its context away before it suspends, and takes it back when it resumes. No global is
 * patched, source maps are kept, and results and the order of effects stay as they were. A module with no async
 * function that suspends is not changed, and one that does not parse is left with a warning.
 *
 * It does not reach:
 *
 * - Callbacks, such as those of `then`, timers, listeners and dependencies. Use `bind`.
 * - An `await` that an earlier compiler turned into generators. Target ES2018 there; Vite's `build.target` can be
 *   lower.
 * - The top level of a module, even one that is imported inside an action. Export a function, and call it.
 * - `eval`, classic inline scripts and virtual modules. Use the logger that the action hands out.
 *
 * What it changes:
 *
 * - A rewritten function needs a helper at the end of its module, so its `toString()` cannot run elsewhere, as in an
 *   inline worker or `page.evaluate`. Exclude such files.
 * - A bundler no longer sees which exports `const { a } = await import('./x.js')` uses, and keeps them all.
 * - An engine's message that quotes source text, such as "x is not async iterable", quotes the rewritten text.
 * - A block with several `await using` of `null` or `undefined` can take one more microtask for each after the first.
 * - If a module has its own `globalThis`, the helper uses `self` or `global`. If those are missing or taken too, it
 *   finds the global object through a getter on `Object.prototype`, which it removes at once.
 *
 * As under AsyncLocalStorage, each step of an async generator has the context of the code that called `next()`, and a
 * `next()` that was queued behind an unfinished step keeps that step's. It differs in two cases. Clean-up after
 * `return()`, or after a `throw()` from no context, has the context of the last step. A `next()` from no context counts
 * as queued until the last step's result has been delivered.
 *
 * @example
 * ```ts
 * import { asyncContext } from 'hindlog/rollup';
 *
 * export default { plugins: [asyncContext({ include: ['src/**', /node_modules.some-library/] })] };
 * ```
 */
export function asyncContext(options: AsyncContextOptions = {}): AsyncContextPlugin {
  const transformer = createTransformer(selectModules(options));
  const optimizer = optimizerPlugin(transformer, options);
  return {
    ...transformer,
    config(this: { meta?: { rolldownVersion?: string } } | void) {
      // Vite builds workers with a list of plugins of their own.
      const worker = { plugins: () => [{ ...transformer }] };
      if (!options.include) return { worker };
      return { worker, optimizeDeps: this?.meta?.rolldownVersion ? optimizer.forRolldown : optimizer.forEsbuild };
    },
    buildStart() {
      optimizer.useHost(this);
    },
  };
}

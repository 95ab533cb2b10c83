import { mayNeedRewriting, rewrite } from '../rollup/rewrite.js';
import { parse } from './parse.js';
import { sourceMapOf } from './source-map.js';

type InputMap = string | object | null | undefined;

/** The part of webpack's loader context that is used. Turbopack has it too. */
interface LoaderContext {
  resourcePath: string;
  getOptions(): object;
  emitWarning(warning: Error): void;
  async(): (error: Error | null, code?: string, map?: InputMap, meta?: unknown) => void;
}

async function transform(context: LoaderContext, code: string, map: InputMap): Promise<[string, object] | null> {
  const [option] = Object.keys(context.getOptions());
  if (option !== undefined) {
    throw new TypeError(`hindlog: hindlog/loader has no option "${option}". Choose its files in the bundler's rule.`);
  }
  if (!mayNeedRewriting(code)) return null;
  const path = context.resourcePath;
  const program = await parse(code, path);
  if (typeof program === 'string') {
    // Whether the build can go on is for the bundler to say.
    context.emitWarning(
      new Error(`hindlog: context will not survive await in ${path}, which did not parse: ${program}`),
    );
    return null;
  }
  const text = rewrite(code, program);
  return text && [text.toString(), sourceMapOf(text, path, map)];
}

/**
 * A webpack and Turbopack loader that makes the current action, scope and context fields survive `await`.
 *
 * It rewrites as `asyncContext` from `hindlog/rollup` does, with the same limits, and needs the package `oxc-parser`.
 * It has no options, because the bundler's rule chooses its files. It reads JavaScript, JSX and TypeScript, so it can
 * run before or after your compiler.
 *
 * @example
 * ```ts
 * const rule = { test: /\.m?[jt]sx?$/, exclude: /node_modules/, enforce: 'post', loader: 'hindlog/loader' };
 *
 * export default { module: { rules: [rule] } };
 * ```
 */
export function asyncContextLoader(this: LoaderContext, code: string, map?: InputMap, meta?: unknown): void {
  const done = this.async();
  // `meta` may hold the syntax tree of the code as it was, which webpack would trust.
  transform(this, code, map).then((result) => (result ? done(null, ...result) : done(null, code, map, meta)), done);
}

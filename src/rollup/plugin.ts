import type { Program } from 'estree';
import { type AsyncContextOptions, selectModules } from './options.js';
import { mayNeedRewriting, rewrite } from './rewrite.js';

/** The part of Rollup's and Vite's plugin context that is used. */
interface Host {
  parse(code: string, options?: object): unknown;
  warn(message: string): void;
}

interface Transformer {
  name: string;
  enforce: 'post';
  transform: {
    order: 'post';
    handler(this: Host, code: string, id: string, meta?: object): { code: string; map: string } | null;
  };
}

/** Fits the `Plugin` type of both Rollup and Vite, and needs neither to be installed. */
export interface AsyncContextPlugin extends Transformer {
  config(): { worker: { plugins(): Transformer[] } };
}

const NOT_SCRIPT = /\.(css|less|s[ac]ss|styl|html|json)(\?|$)/;

function parse(host: Host, code: string, moduleType: string | undefined): Program {
  // Rollup's parser reads the first two options. Vite's reads the others, and each ignores what it does not know.
  const lang = moduleType === 'ts' || moduleType === 'tsx' ? moduleType : 'jsx';
  const options = { jsx: true, allowReturnOutsideFunction: true, lang };
  try {
    return host.parse(code, options) as Program;
  } catch (error) {
    try {
      return host.parse(code, { ...options, sourceType: 'commonjs' }) as Program;
    } catch {
      throw error;
    }
  }
}

/** A Rollup and Vite plugin that makes the current action, scope and context fields survive `await`. */
export function asyncContext(options: AsyncContextOptions = {}): AsyncContextPlugin {
  const isSelected = selectModules(options);
  const transformer: Transformer = {
    name: 'hindlog:async-context',
    // Last, when TypeScript and components have become JavaScript.
    enforce: 'post',
    transform: {
      order: 'post',
      handler(code, id, meta?: { moduleType?: string }) {
        if (!mayNeedRewriting(code) || !isSelected(id)) return null;
        let program: Program;
        try {
          program = parse(this, code, meta?.moduleType);
        } catch (error) {
          // Whether the build can go on is for the bundler to say.
          if (!NOT_SCRIPT.test(id)) {
            this.warn(`hindlog: context will not survive await in ${id}, which did not parse: ${String(error)}`);
          }
          return null;
        }
        return rewrite(code, program, id);
      },
    },
  };
  // Vite builds workers with a list of plugins of their own.
  return { ...transformer, config: () => ({ worker: { plugins: () => [{ ...transformer }] } }) };
}

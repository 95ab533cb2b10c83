import { createFilter } from '@rollup/pluginutils';

/** A glob, relative to the working directory unless it is absolute or starts with `**`, or a RegExp. */
type PathPattern = string | RegExp;

/**
 * Which files `asyncContext` rewrites. Each option is a glob, a RegExp or an array of them, and is matched against the
 * path without its query. Globs are relative to the working directory.
 */
export interface AsyncContextOptions {
  /**
   * The files to rewrite, in place of the default. To take in a dependency, list it beside your own files. That also
   * reaches what Vite's dev server pre-bundles, and Vite bundles it again when the patterns change. Default: all that
   * are outside `node_modules`.
   */
  include?: PathPattern | readonly PathPattern[] | undefined;
  /** The files to leave alone, of those included. Default: none. */
  exclude?: PathPattern | readonly PathPattern[] | undefined;
}

function refuse(option: string, value: unknown, mend: string): never {
  let got: string;
  if (typeof value === 'string') got = JSON.stringify(value);
  else if (Array.isArray(value)) got = value.length ? 'this array' : 'an empty array';
  else got = Object(value) === value ? `this ${typeof value}` : String(value);
  throw new TypeError(`hindlog: ${option} cannot be ${got}. Use ${mend}.`);
}

function patterns(value: unknown, option: string): PathPattern[] {
  if (value === undefined) return [];
  const isList = Array.isArray(value);
  return Array.from<unknown, PathPattern>(isList ? value : [value], (item, index) => {
    if (item instanceof RegExp || (typeof item === 'string' && item)) return item;
    return isList
      ? refuse(`${option}[${index}]`, item, "a glob such as 'src/**', or a RegExp")
      : refuse(option, item, "a glob such as 'src/**', a RegExp, or an array of them");
  });
}

/** Checks the options, and returns the test of whether a module is to be rewritten. */
export function selectModules(options: AsyncContextOptions): (id: string) => boolean {
  if (typeof options !== 'object' || !options || Array.isArray(options) || options instanceof RegExp) {
    refuse('the options of asyncContext', options, "an object such as { include: 'src/**' }");
  }
  for (const key of Object.keys(options)) {
    if (key !== 'include' && key !== 'exclude') refuse('an option of asyncContext', key, 'one of include, exclude');
  }
  const include = patterns(options.include, 'asyncContext.include');
  const exclude = patterns(options.exclude, 'asyncContext.exclude');
  if (options.include === undefined) exclude.push(/(^|\/)node_modules\//);
  else if (!include.length) refuse('asyncContext.include', options.include, 'at least one pattern, or leave it out');
  const matches = createFilter(include, exclude);
  // Workers and the parts of a component have a query after their path.
  return (id) => matches(id.replace(/\?.*/s, ''));
}

// A WebAssembly trap: one problem for each kind of trap and function of the module.

import { framesOf } from '../../stacks/frames.js';
import type { Strategy } from '../fingerprint.js';

/** Traps that any one engine words alike are one kind. */
const TRAPS = Object.entries({
  'not representable': /unrepresentable|^integer overflow|^invalid conversion to int|^Out of bounds Trunc/i,
  'out of bounds': /out of bounds/i,
  unreachable: /^unreachable/i,
  'division by zero': /(?:divide|division|remainder) by zero/i,
  'bad indirect call': /signature|^null function|^indirect call to null|null table entry/,
  'null reference': /null (?:pointer|reference)/,
  'bad cast': /^(?:illegal|bad) cast|^ref\.cast failed/,
  unaligned: /unaligned/i,
});
/** The functions through which Rust, C and AssemblyScript stop. They are the same for every fault. */
const STOPS = /panic|abort|unwrap_failed|expect_failed|_fail$|short_backtrace|begin_unwind|__trap/;
const INDEX = /wasm-function\[([^\]]+)\]/;

/** From the module's names, if it was built with them. Engines put the module's own name first, and Rust adds a hash. */
function nameOf(name = ''): string | undefined {
  const own = (INDEX.exec(name)?.[1] ?? name).replace(/::h[\da-f]{16}$/, '').replace(/^(?:.*\.)?\$?/, '');
  return /^(?:func)?\d*$|^wasm-stub$/.test(own) ? undefined : own;
}

export const byWasmTrap: Strategy = ({ error }) => {
  if (error?.name !== 'RuntimeError') return undefined;
  const said = error.message.slice(0, 300).replace(/ \(evaluating .*/s, '');
  const trap = TRAPS.find(([, pattern]) => pattern.test(said))?.[0];
  const frames = framesOf(error);
  const inModule = frames.filter(({ text }) => /wasm-function\[|@\[wasm code\]/.test(text));
  // An app may have a RuntimeError of its own.
  if (!trap || (frames.length && !inModule.length)) return undefined;

  const key = `wasm ${trap}\n`;
  const frame = inModule.find((each) => !STOPS.test(each.function ?? '')) ?? inModule[0];
  if (!frame) return { key };
  const [name, index] = [nameOf(frame.function), INDEX.exec(frame.text)?.[1]];
  const lesser = name && index && index !== name ? [key + index] : [];
  const known = name ?? index;
  return known
    ? { key: key + known, aliases: [key, ...lesser], subject: `in ${name ?? `function ${index}`}` }
    : { key };
};

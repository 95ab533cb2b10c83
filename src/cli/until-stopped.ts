// When a command that serves should end.

import { isatty } from 'node:tty';
import { later } from '../core/internal.js';

const PARENT_POLL = 200;
/** Read as early as can be, since the parent may go while the command starts. */
const PARENT = process.ppid;

/**
 * npm runs a command through a shell, and passes SIGTERM only to that. Debian's shell then dies without passing it on.
 * Any other parent may well leave on purpose, so this asks for a script that ends in this command, in the foreground.
 */
function isRunByNpm(): boolean {
  const last = (process.env.npm_lifecycle_script ?? '').split(/&&|;/).at(-1)!.trim();
  const isOurs = /^(\w+=\S* +)*["']?(\S*\/)?hindlog["']?( |$)/.test(last);
  return isOurs && !last.replaceAll('>&', '').includes('&');
}

/** Resolves at SIGINT or SIGTERM, when npm was told to stop, or when the terminal that shows the output closes. */
export function untilStopped(): Promise<void> {
  return new Promise((stop) => {
    const hasTerminal = isatty(1) || isatty(2);
    let followsParent = isRunByNpm();
    function watchParent(): void {
      const isOrphan = process.ppid !== PARENT;
      // One more wait, for a SIGHUP that reached the parent first.
      later(() => followsParent && (isOrphan ? stop() : watchParent()), PARENT_POLL);
    }
    watchParent();
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop());
    // Node undoes nohup's request to ignore this signal, so npm dies of it too. nohup also redirects the output.
    process.on('SIGHUP', () => (hasTerminal ? stop() : (followsParent = false)));
  });
}

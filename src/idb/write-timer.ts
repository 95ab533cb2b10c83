// Decides when a write that can wait is due.

import { later } from '../core/internal.js';

export interface WriteTimer {
  readonly isSet: boolean;
  /** Brings the write forward to `delay` from now. A thread too busy for its timers writes from here. */
  set(delay: number): void;
  cancel(): void;
}

/** `isFree` says that the thread has come back to its event loop. */
export function createWriteTimer(write: (isFree: boolean) => void): WriteTimer {
  let cancel: (() => void) | undefined;
  let due = 0;
  return {
    get isSet() {
      return !!cancel;
    },
    set(delay) {
      const time = Date.now();
      if (cancel && time > due) return write(false);
      if (cancel && time + delay >= due) return;
      cancel?.();
      due = time + delay;
      cancel = later(() => {
        cancel = undefined;
        write(true);
      }, delay);
    },
    cancel() {
      cancel?.();
      cancel = undefined;
    },
  };
}

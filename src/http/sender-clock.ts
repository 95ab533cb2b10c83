// How a sender tells the collector what time it thinks it is: `Accept: */*;q=1;clock=1767225600000`.
//
// A header of its own would need the receiver's leave in a preflight, and the address and the body belong to receivers
// that may not be ours. `Accept` needs no leave, and this value means what fetch's default does.

export const CLOCK_PREFIX = '*/*;q=1;clock=';

export const acceptWithClock = (): string => CLOCK_PREFIX + Date.now();

/** The sender's time, if it gave one. */
export function clockIn(accept: string | undefined): number | undefined {
  const digits = accept?.startsWith(CLOCK_PREFIX) ? accept.slice(CLOCK_PREFIX.length) : '';
  return /^-?\d{1,15}$/.test(digits) ? Number(digits) : undefined;
}

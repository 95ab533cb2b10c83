import { host } from './host.js';

// Asking for random bytes costs about as much for 1,000 of them as for 8.
let pool = '';
let used = 0;

function refill(): void {
  const bytes = new Uint8Array(512);
  try {
    host.crypto!.getRandomValues(bytes);
  } catch {
    bytes.forEach((_, index) => (bytes[index] = Math.random() * 256));
  }
  const digits: number[] = [];
  for (const byte of bytes) digits.push(hexCode(byte >> 4), hexCode(byte & 15));
  pool = String.fromCharCode(...digits);
  used = 0;
}

function hexCode(digit: number): number {
  return digit + (digit < 10 ? 48 : 87);
}

export function randomHex(digits: number): string {
  if (used + digits > pool.length) refill();
  return pool.slice(used, (used += digits));
}

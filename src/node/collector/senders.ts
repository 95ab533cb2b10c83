// What each sender may still send: requests, and bytes to store.

import { createBudget, now } from '../../core/internal.js';
import { createAddressReader } from './address.js';
import type { Incoming } from './exchange.js';
import type { CollectorSettings } from './options.js';
import { RecentMap } from './recent-map.js';
import { Refusal } from './refusal.js';

const MAX_SENDERS = 10_000;
/** How long an allowance of bytes that is used up takes to come back whole. */
const REFILL = 6 * 3_600_000;

export interface Sender {
  /** Counts a request. Throws a Refusal if it is one too many. */
  checkRate(): void;
  /** Throws a Refusal if no bytes are left. The last batch may overdraw them, so none is too large for ever. */
  checkBytes(): void;
  /** Less than 0 gives bytes back. */
  spend(this: void, bytes: number): void;
}

export interface Senders {
  of(request: Incoming): Sender;
  count(): number;
}

function createSender(address: string, { maxRate, maxSenderBytes }: CollectorSettings): Sender {
  const takeRequest = createBudget(maxRate, 1000 / maxRate);
  const bytesPerMs = maxSenderBytes / REFILL;
  let bytes = maxSenderBytes;
  let checked = now();

  function refuse(limit: string, ms: number): never {
    const headers = { 'retry-after': `${Math.max(1, Math.ceil(ms / 1000))}` };
    throw new Refusal(429, `The limit for one address is ${limit}.`, headers, address);
  }

  return {
    checkRate() {
      if (!takeRequest()) refuse(`${maxRate} requests a second`, 1000);
    },
    checkBytes() {
      const time = now();
      bytes = Math.min(maxSenderBytes, bytes + (time - checked) * bytesPerMs);
      checked = time;
      if (bytes <= 0) refuse(`${maxSenderBytes} bytes in six hours`, -bytes / bytesPerMs);
    },
    spend: (amount) => void (bytes -= amount),
  };
}

export function createSenders(settings: CollectorSettings): Senders {
  const addressOf = createAddressReader(settings.trustedProxies);
  const senders = new RecentMap<Sender>(MAX_SENDERS);
  return {
    of(request) {
      const address = addressOf(request);
      return senders.update(address, (sender) => sender ?? createSender(address, settings));
    },
    count: () => senders.size,
  };
}

// Tells which sender a request is from.

import * as net from 'node:net';
import { check } from '../../core/internal.js';
import type { Incoming } from './exchange.js';

/** Stands for a peer whose address the server does not give, as on a Unix socket or in a route handler. */
const UNKNOWN = 'unknown';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (net.isIPv4(address) ? 'ipv4' : 'ipv6');

export function checkProxy(proxy: unknown, option: string): void {
  const [, address = '', bits = '0'] = (typeof proxy === 'string' && /^([^/%]+)(?:\/(\d+))?$/.exec(proxy)) || [];
  const isRange = net.isIP(address) && Number(bits) <= (net.isIPv4(address) ? 32 : 128);
  check(isRange || proxy === UNKNOWN, option, proxy, "an IP address, a range such as '10.0.0.0/8', or 'unknown'");
}

/** Without the port that some proxies add, the zone, or the prefix of an IPv4 peer on an IPv6 socket. */
function bare(address: string): string {
  const [, host = address] = /^\[(.*)\](?::\d+)?$/.exec(address) ?? /^([\d.]+):\d+$/.exec(address) ?? [];
  return host.replace(/^::ffff:(?=\d+\.)|%.*/gi, '');
}

/** One home or host has a whole /64 of IPv6 addresses. */
function networkOf(address: string): string {
  if (!net.isIPv6(address)) return address;
  const shortest = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = shortest.split('::').map((part) => part.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups.slice(0, 4).join(':')}::/64`;
}

function trustIn(proxies: readonly string[]): (address: string) => boolean {
  if (!proxies.length) return () => false;
  const ranges = new net.BlockList();
  for (const [address = '', bits] of proxies.filter((each) => each !== UNKNOWN).map((each) => each.split('/'))) {
    if (bits) ranges.addSubnet(address, Number(bits), familyOf(address));
    else ranges.addAddress(address, familyOf(address));
  }
  return (address) => (net.isIP(address) ? ranges.check(address, familyOf(address)) : proxies.includes(address));
}

/** Each proxy adds its peer to the end of `X-Forwarded-For`. What comes before the last trusted entry may be made up. */
export function createAddressReader(trustedProxies: readonly string[]): (request: Incoming) => string {
  const isTrusted = trustIn(trustedProxies);
  return (request) => {
    let address = bare(request.address ?? UNKNOWN);
    const hops = request.header('x-forwarded-for')?.split(',') ?? [];
    while (hops.length && isTrusted(address)) {
      const hop = bare(hops.pop()!.trim());
      if (!net.isIP(hop)) break;
      address = hop;
    }
    return networkOf(address);
  };
}

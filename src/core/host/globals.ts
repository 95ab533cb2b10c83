type ConsoleMethod = (...data: unknown[]) => void;

/** What a runtime may add to the language. Each part is optional: an AudioWorklet has next to none of it. */
interface Host {
  console?: Record<'debug' | 'info' | 'warn' | 'error', ConsoleMethod>;
  crypto?: { getRandomValues(bytes: Uint8Array): unknown };
  performance?: { now(): number };
  setTimeout?(callback: () => void, ms: number): unknown;
  clearTimeout?(timer: unknown): void;
  setImmediate?(callback: () => void): unknown;
  document?: unknown;
  location?: { href: string };
  URL?: new (url: string, base?: string) => { href: string };
  WorkerGlobalScope?: unknown;
  name?: unknown;
  process?: { versions?: { node?: string } };
  Zone?: { root?: { run<T>(work: () => T): T } };
}

export const host = globalThis as unknown as Host;

/** A monotonic clock where there is one. A browser is slow to hand it over, so a hot path keeps it. */
export function clock(): { now(): number } {
  return host.performance ?? Date;
}

/** Milliseconds on that clock. */
export function now(): number {
  return clock().now();
}

/** True under a test runner's stand-in for a page, such as jsdom or happy-dom, where missing APIs are no news. */
export function isSimulatedPage(): boolean {
  return !!host.document && !!host.process?.versions?.node;
}

/** For what no sink can be told. It is the only argument, so the console does not read its % signs. */
export function printWarning(text: string, method: 'warn' | 'error' = 'warn'): void {
  try {
    host.console?.[method](`hindlog: ${text}`);
  } catch {
    // There is nowhere left to report to.
  }
}

/** What the global object has under a symbol of ours. */
export function readGlobal<T>(name: string): T | undefined {
  return (host as Record<symbol, T>)[Symbol.for(name)];
}

export function deleteGlobal(name: string): void {
  Reflect.deleteProperty(host, Symbol.for(name));
}

/** What the global object has under a symbol of ours, made on first use. */
export function onGlobal<T>(name: string, create: () => T): T {
  return ((host as Record<symbol, T>)[Symbol.for(name)] ??= create());
}

/** Calls `found` with what is under a symbol of ours, now or when someone puts it there. */
export function whenOnGlobal(name: string, found: (value: unknown, wasThere: boolean) => void): void {
  const key = Symbol.for(name);
  const existing = (host as Record<symbol, unknown>)[key];
  if (existing) return found(existing, true);
  Reflect.defineProperty(host, key, {
    configurable: true,
    set(value: unknown) {
      Reflect.defineProperty(host, key, { value, writable: true });
      found(value, false);
    },
  });
}

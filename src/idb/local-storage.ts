/** Storage can be missing, full or denied, and a sandboxed frame throws on touching it. */
export function withStorage<T>(work: (storage: Storage) => T): T | undefined {
  try {
    return work(localStorage);
  } catch {
    return undefined;
  }
}

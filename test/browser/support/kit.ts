// Runs in the browser. Pages and workers get it as the global `kit`: the whole package, and a few helpers.

import * as worker from 'hindlog/worker';

export * from 'hindlog';
export * from 'hindlog/browser';
export * from 'hindlog/http';
export * from 'hindlog/idb';
export * from 'hindlog/worker';
export * as Comlink from 'comlink';

// On a loaded machine a worker can take longer to start than a flush waits by default.
export const receiveLogs = (child, options) => worker.receiveLogs(child, { timeout: 20_000, ...options });

// The tests' own workers need a policy under Trusted Types. The package needs none.
const policy = globalThis.trustedTypes?.createPolicy('tests', { createScriptURL: (url) => url });
export const trusted = (url) => policy?.createScriptURL(url) ?? url;

export const spawn = (url, options) =>
  new Worker(trusted(url), { type: url.endsWith('.mjs') ? 'module' : 'classic', ...options });

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function until(condition, ms = 20_000) {
  for (const began = performance.now(); performance.now() - began < ms; await sleep(10)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`still not true: ${condition}`);
}

export const nextMessage = (target) =>
  new Promise((resolve) => target.addEventListener('message', (event) => resolve(event.data), { once: true }));

export async function all(ring, options) {
  const records = [];
  for await (const record of ring.read(options)) records.push(record);
  return records;
}

export const messages = async (ring, options) => (await all(ring, options)).map((record) => record.message);

export function collector() {
  const records = [];
  return { records, write: (record) => void records.push(record) };
}

export const request = (made) =>
  new Promise((resolve, reject) => {
    made.onsuccess = () => resolve(made.result);
    made.onerror = () => reject(made.error);
    made.onblocked = () => reject(new Error('blocked'));
  });

/** Works on a database past the ring's back. */
export async function inDatabase(name, work) {
  const db = await request(indexedDB.open(name));
  try {
    const transaction = db.transaction([...db.objectStoreNames], 'readwrite');
    const done = new Promise((resolve) => (transaction.oncomplete = resolve));
    const result = await work(
      Object.fromEntries([...db.objectStoreNames].map((each) => [each, transaction.objectStore(each)])),
    );
    await done;
    return result;
  } finally {
    db.close();
  }
}

export const violations = [];
globalThis.addEventListener('securitypolicyviolation', (event) =>
  violations.push(`${event.violatedDirective} ${event.blockedURI}`),
);

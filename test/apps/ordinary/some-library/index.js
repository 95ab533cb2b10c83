// Stands for a library that works in a worker, which it makes itself unless it is given one.

export function createScanner(worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })) {
  return { scan: (file) => worker.postMessage(file) };
}

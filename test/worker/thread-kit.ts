export * from 'hindlog';
export * from 'hindlog/worker';
export * as Comlink from 'comlink';

export * from 'hindlog';
export * from 'hindlog/worker';

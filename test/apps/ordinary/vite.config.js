export default {
  build: { sourcemap: 'hidden', rollupOptions: { input: ['index.html', 'clients.html'] } },
  worker: { format: 'es' },
};

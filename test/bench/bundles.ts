/** In bytes, minified and gzipped. The tests hold each to its `ceiling`; the `target` is the aim. */
export const BUNDLES = {
  core: {
    source: "export { configure, consoleSink, getLogger, TrackingLogger } from 'hindlog';",
    target: 5400,
    ceiling: 14_300,
  },
  'start + receiveLogs + ship': {
    source:
      "export { start } from 'hindlog/browser'; export { receiveLogs } from 'hindlog/worker'; export { ship } from 'hindlog/http';",
    target: 15_000,
    ceiling: 36_500,
  },
};

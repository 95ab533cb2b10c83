import { ALL_ENGINES, engines, findBrowser, isHeadlessShell, THOROUGH } from './engines.ts';

/** Fails early if a browser is missing, and says at the end which engines were used. */
export default function announce() {
  engines.forEach(findBrowser);
  return () => {
    const left = ALL_ENGINES.filter((engine) => !engines.includes(engine));
    const more = left.length ? ` Left out: ${left.join(', ')} (HINDLOG_ENGINES=${ALL_ENGINES} runs all).` : '';
    console.log(`Browser tests ran in: ${engines.join(', ')}.${more}`);
    if (isHeadlessShell())
      console.log(
        'Left out: crashes, hidden tabs and the back/forward cache, which need an installed Chromium or Chrome.',
      );
    if (!process.env.HINDLOG_APPS)
      console.log(
        'Left to .ci/run: Node 26, and the real frameworks, runtimes and servers in test/apps, such as nginx, ' +
          'ClickHouse, OpenSearch and MongoDB (HINDLOG_APPS=1 runs those that are installed).',
      );
    if (THOROUGH) return;
    console.log(
      'Left out, for time: installing from a git URL; Firefox and WebKit for capture, fetch tracing, tasks, delivery ' +
        'and the inspector; and four fifths of the workers in the longest transport tests (HINDLOG_THOROUGH=1 runs all).',
    );
  };
}

import { ALL_ENGINES, engines, findBrowser } from './engines.ts';

/** Fails early if a browser is missing, and says at the end which engines were used. */
export default function announce() {
  engines.forEach(findBrowser);
  return () => {
    const left = ALL_ENGINES.filter((engine) => !engines.includes(engine));
    const more = left.length ? ` Left out: ${left.join(', ')} (HINDLOG_ENGINES=${ALL_ENGINES} runs all).` : '';
    const brief =
      engines.length > 1 && !process.env.HINDLOG_THOROUGH
        ? ' Capture, fetch tracing and delivery ran in Chromium alone (HINDLOG_THOROUGH=1 runs them in all).'
        : '';
    console.log(`Browser tests ran in: ${engines.join(', ')}.${more}${brief}`);
  };
}

import { tick } from '../../support/capture.ts';

/** The frozen renderer is the one that is using the processor. */
export async function killFrozen(tab) {
  const devTools = await tab.browser().target().createCDPSession();
  const renderers = async () =>
    (await devTools.send('SystemInfo.getProcessInfo')).processInfo.filter(({ type }) => type === 'renderer');
  const before = await renderers();
  await tick(400);
  const used = ({ id, cpuTime }) => cpuTime - (before.find((each) => each.id === id)?.cpuTime ?? cpuTime);
  const crashed = new Promise((resolve) => tab.once('error', () => resolve(true)));
  // On a loaded machine another renderer may have been busier for that moment.
  for (const { id } of (await renderers()).sort((a, b) => used(b) - used(a))) {
    try {
      process.kill(id, 'SIGKILL');
    } catch {
      continue;
    }
    if (await Promise.race([crashed, tick(3000)])) return;
  }
}

/** Runs `work`, which calls `freeze()`, and kills the page in its endless loop. */
export async function die(tab, work, kill = () => killFrozen(tab), { inPage = true } = {}) {
  tab.on('error', () => {});
  const frozen = new Promise((resolve) => tab.on('console', (line) => line.text() === 'frozen' && resolve()));
  await tab.evaluate(() => {
    window.freeze = () => {
      console.log('frozen');
      for (;;);
    };
    return window.ready;
  });
  (inPage ? tab.evaluate(work) : work()).catch(() => {});
  await frozen;
  await tick(500);
  await kill();
}

// Two ways to see how long a page's tasks are while `work` runs in it. Each returns `work`'s result too.

/** Those over 50 ms on the clock, as the browser reports them. */
export async function watchTasks(tab, work) {
  await tab.evaluate(() => {
    window.long = [];
    window.observer = new PerformanceObserver((list) => long.push(...list.getEntries().map((task) => task.duration)));
    observer.observe({ type: 'longtask' });
  });
  const result = await tab.evaluate(work);
  // A last, long task of its own shows that the observer works, and that it has told of all the others.
  await tab.evaluate(() =>
    setTimeout(() => {
      for (const end = performance.now() + 250; performance.now() < end;);
    }),
  );
  await tab.waitForFunction(() => long.at(-1) >= 249);
  return { ...result, long: await tab.evaluate(() => (observer.disconnect(), long.slice(0, -1))) };
}

/** The longest, on the clock and in CPU time. Tracing adds work of its own. */
export async function traceTasks(tab, work) {
  await tab.tracing.start({ categories: ['-*', 'disabled-by-default-devtools.timeline', 'devtools.timeline'] });
  const result = await tab.evaluate(work);
  const { traceEvents } = JSON.parse(Buffer.from(await tab.tracing.stop()));
  const { pid, tid } = traceEvents.find(({ name }) => name === 'FunctionCall');
  const tasks = traceEvents.filter((event) => event.name === 'RunTask' && event.pid === pid && event.tid === tid);
  const longest = (key) => Math.round(tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000);
  return { ...result, clock: longest('dur'), cpu: longest('tdur') };
}

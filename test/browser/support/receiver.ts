/** A tab whose only sink fills `records`, with `messages()`, and `attach(url, options)` to start a worker and hear it. */
export async function openReceiver(web, config = {}) {
  const tab = await web.open();
  await tab.evaluate((config) => {
    const sink = kit.collector();
    kit.configure({ ...config, sinks: [sink] });
    window.records = sink.records;
    window.messages = () => sink.records.map(({ message, status }) => (status ? `${message} ${status}` : message));
    window.attach = (url, options) => {
      const worker = kit.spawn(url);
      kit.receiveLogs(worker, options);
      return worker;
    };
  }, config);
  return tab;
}

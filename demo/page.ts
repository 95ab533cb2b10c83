import { captureProfiles, start } from 'hindlog/browser';
import { defineInspector } from 'hindlog/inspector';
import { develop, photo } from './darkroom.js';
import { showDelivery } from './delivery.js';
import { FAILURES } from './failures.js';
import { guide, say } from './guide.js';

const { ring } = start({ fields: { release: 'demo' }, sinks: [guide], crashes: { worker: 'watchdog.js' } });
captureProfiles();

defineInspector();
document.querySelector('hindlog-inspector')!.ring = ring;
showDelivery(ring, document.querySelector<HTMLDetailsElement>('#more')!);

for (const [id, failure] of Object.entries(FAILURES)) {
  document.getElementById(id)!.onclick = () => {
    say(failure.hint);
    // A failed action has logged its error.
    Promise.resolve(failure.run()).catch(() => {});
  };
}

document.querySelector<HTMLFormElement>('#settings')!.onsubmit = async (event) => {
  event.preventDefault();
  await develop('develop photo', await photo);
  say('That went well, so the log has its steps and none of its debug records.');
};

await develop('develop photo', await photo);

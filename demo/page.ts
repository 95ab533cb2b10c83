import { getLogger } from 'hindlog';
import { start } from 'hindlog/browser';
import { defineInspector } from 'hindlog/inspector';
import { receiveLogs, wrap } from 'hindlog/worker';
import { showDelivery } from './delivery.js';
import type { Look } from './looks.js';
import { samplePhoto } from './sample.js';
import type { Lab } from './worker.js';

const { ring } = start({ fields: { release: 'demo' } });
const worker = new Worker('worker.js', { type: 'module' });
receiveLogs(worker, { name: 'lab' });
const lab = wrap<Lab>(worker);
const log = getLogger('darkroom');

const canvas = document.querySelector<HTMLCanvasElement>('#photo')!;
const form = document.querySelector<HTMLFormElement>('#settings')!;
const status = document.querySelector<HTMLElement>('#status')!;
const sample = samplePhoto();

function show(bitmap: ImageBitmap): void {
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.getContext('2d')!.drawImage(bitmap, 0, 0);
}

function say(text: string, failed = false): void {
  status.textContent = text;
  status.classList.toggle('failed', failed);
}

async function develop({ damaged = false, width = 0 } = {}): Promise<void> {
  const chosen = Object.fromEntries(new FormData(form)) as { look: Look; width: string; photo: File };
  const settings = { look: chosen.look, width: width || Number(chosen.width) };
  say('Developing…');
  try {
    await log.action('develop photo', settings, async (action) => {
      let file = chosen.photo.name ? chosen.photo : await sample;
      if (damaged) file = new File([file.slice(100)], `broken-${file.name}`, { type: file.type });
      log.debug('sending {name} to the lab', { name: file.name, bytes: file.size });
      const bitmap = await lab.develop(file, settings);
      show(bitmap);
      action.result({ width: bitmap.width, height: bitmap.height });
      say(`Developed ${file.name}.`);
    });
  } catch (error) {
    say(`That failed: ${(error as Error).message}`, true);
  }
}

function freeze(): void {
  if (!confirm('This tab will hang for good. Kill it in the task manager, then open the demo again for the report.'))
    return;
  log.action('count pages', { album: 'holiday' }, () => {
    const perPage = 0;
    log.debug('{perPage} photos on each page', { perPage });
    log.action('lay out', { photos: 12 }, () => {
      // It must have an effect, or the bundler removes the loop.
      for (let left = 12; left > 0; left -= perPage) say(`${left} photos left`);
    });
  });
}

const controls = {
  damaged: () => develop({ damaged: true }),
  poster: () => develop({ width: 400_000 }),
  prefetch() {
    say('Prefetching. Nothing tells this page that it fails, but the log has it.');
    return lab.prefetch();
  },
  freeze,
};
for (const [id, run] of Object.entries(controls)) document.getElementById(id)!.onclick = run;
form.onsubmit = (event) => {
  event.preventDefault();
  void develop();
};

document.querySelector('hindlog-inspector')!.ring = ring;
defineInspector();
showDelivery(ring, document.querySelector<HTMLElement>('.app')!);
show(await createImageBitmap(await sample));

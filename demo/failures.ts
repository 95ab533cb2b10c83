// The app's planted bugs, by the id of the button that sets each off.

import { canvas, develop, log, mainLab, photo, startLab } from './darkroom.js';
import { say } from './guide.js';

export interface Failure {
  /** What to look for in the story. */
  readonly hint: string;
  run(): unknown;
}

const POLLS = 40;
const PATIENCE = 1500;
const VISITORS = 24;

async function openDamaged(): Promise<void> {
  const whole = await photo;
  await develop('open photo', new File([whole.slice(100)], `broken-${whole.name}`, { type: whole.type }));
}

function remove(): void {
  const selection = document.querySelector('.selected');
  log.debug('{count} photos are selected', { count: selection ? 1 : 0 });
  selection!.remove();
}

function order(): Promise<void> {
  return log.action('order prints', { copies: 3 }, async () => {
    log.debug('waiting for a place in the print queue');
    for (let poll = 0; poll < POLLS; poll++) await (await fetch('/api/queue')).text();
    const response = await fetch('/api/orders', { method: 'POST' });
    if (!response.ok) throw new Error('The order was not placed');
  });
}

function share(): void {
  const socket = new WebSocket(`ws://${location.host}/api/share`);
  socket.onopen = () => log.debug('sharing {name}', { name: 'lake.png' });
  socket.onclose = (event) => log.error('socket closed', event);
}

async function findFaces(): Promise<void> {
  const { lab, worker } = startLab('faces');
  try {
    await log.action('tag people', { photo: 'lake.png' }, async () => {
      await lab.ready();
      const timeout = new Promise((_, reject) => setTimeout(reject, PATIENCE, new Error('The worker did not answer')));
      await Promise.race([lab.findFaces(640), timeout]);
    });
  } finally {
    worker.terminate();
  }
}

/** Reads one pixel at a time, which is what makes it slow. */
function measureContrast(paint: CanvasRenderingContext2D): number {
  let total = 0;
  for (let at = 0, until = performance.now() + 400; performance.now() < until; at++)
    total += paint.getImageData(at % canvas.width, 0, 1, 1).data[0]!;
  return total;
}

function sharpen(): void {
  log.action('sharpen', { radius: 2 }, () => measureContrast(canvas.getContext('2d')!), { slow: 100 });
}

async function letVisitorsIn(): Promise<void> {
  for (let number = 1; number <= VISITORS; number++) {
    const frame = Object.assign(document.createElement('iframe'), { src: `visitor.html#${number}`, hidden: true });
    document.body.append(frame);
    await new Promise((resolve) => addEventListener('message', resolve, { once: true }));
    frame.remove();
  }
}

/** It starts no action, as in most apps. */
function findDuplicates(): void {
  log.debug('comparing each of {photos} photos with every other', { photos: 40_000 });
  for (const until = performance.now() + 7000; performance.now() < until;);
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

export const FAILURES: Record<string, Failure> = {
  poster: {
    hint: 'The error does not say why. “What led to it” does, with debug records that were held until now: the worker took 1000 millimetres for inches.',
    run: async () => develop('print poster', await photo, { millimetres: 1000 }),
  },
  remove: {
    hint: 'That button has a bug too. The story names the button, not the icon in it, and says which page and browser this was.',
    run: remove,
  },
  damaged: {
    hint: 'A PNG begins with 89 50 4e 47. The worker had noted what this file begins with.',
    run: openDamaged,
  },
  prefetch: {
    hint: 'Nothing told this page that the worker failed, but the log has it, with the index that went too far.',
    run: () => mainLab().prefetch(),
  },
  order: {
    hint: 'The polls fold into one line, so they push nothing out. The request after them got a 503.',
    run: order,
  },
  share: {
    hint: 'The app logged only the close event. The record keeps its code and reason.',
    run: share,
  },
  faces: {
    hint: 'The worker spins, and the page ends it after 1.5 s. Its open action and its last debug records are not lost.',
    run: findFaces,
  },
  sharpen: {
    hint: 'The action passed its time limit. In Chrome or Edge, “Where the time went” names the slow function.',
    run: sharpen,
  },
  crowd: {
    hint: 'Open “Invalid time value” under Problems. No one story says why it fails, but together they have a clue.',
    run: letVisitorsIn,
  },
  duplicates: {
    hint: 'The page froze. In Chrome, Edge and Firefox, its watchdog sent the click and the story to the collector after 5 seconds, while the page could do nothing.',
    run: findDuplicates,
  },
  freeze: {
    hint: 'A page that dies cannot log. The next visit reports what it was doing.',
    run: freeze,
  },
};

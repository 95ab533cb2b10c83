import { getLogger } from 'hindlog';
import { expose, forwardLogs } from 'hindlog/worker';
import { applyLook, type Look } from './looks.js';

forwardLogs();

// One module-level logger. The asyncContext plugin keeps its records in the right action across each await.
const log = getLogger('darkroom.lab');

async function decode(file: File): Promise<ImageBitmap> {
  const start = new Uint8Array(await file.slice(0, 8).arrayBuffer());
  log.debug('{name} begins with {magic}', {
    name: file.name,
    magic: Array.from(start, (byte) => byte.toString(16).padStart(2, '0')).join(' '),
  });
  const bitmap = await createImageBitmap(file);
  log.debug('decoded {width} × {height}', { width: bitmap.width, height: bitmap.height });
  return bitmap;
}

function resize(bitmap: ImageBitmap, width: number): ImageData {
  const height = Math.max(1, Math.round((bitmap.height * width) / bitmap.width));
  log.debug('{width} × {height} needs {megabytes} MB', {
    width,
    height,
    megabytes: Math.ceil((width * height * 4) / 1e6),
  });
  const image = new ImageData(width, height);
  const canvas = new OffscreenCanvas(width, height).getContext('2d')!;
  canvas.drawImage(bitmap, 0, 0, width, height);
  image.data.set(canvas.getImageData(0, 0, width, height).data);
  return image;
}

const album: { name: string }[] = [{ name: 'lake.png' }];

const lab = {
  async develop(file: File, { look, width }: { look: Look; width: number }): Promise<ImageBitmap> {
    const bitmap = await log.action('decode', { file }, () => decode(file));
    const image = log.action('resize', { width }, () => resize(bitmap, width));
    log.action('apply look', { look }, () => applyLook(image, look));
    return createImageBitmap(image);
  },

  /** Has an off-by-one bug, in a timer, where no caller can catch it. */
  prefetch(): void {
    setTimeout(() => {
      for (let index = 0; index <= album.length; index++) {
        log.debug('prefetching photo {index} of {count}', { index, count: album.length });
        log.debug('queued {name}', { name: album[index]!.name });
      }
    });
  },
};

export type Lab = typeof lab;

expose(lab, undefined, { logger: log, args: true });

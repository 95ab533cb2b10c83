/** Paints a lake at dusk, so that the demo has a photo without shipping one. */
export async function samplePhoto(): Promise<File> {
  const canvas = new OffscreenCanvas(960, 600);
  const paint = canvas.getContext('2d')!;
  const sky = paint.createLinearGradient(0, 0, 0, 420);
  sky.addColorStop(0, '#2b4c8c');
  sky.addColorStop(1, '#f6b27a');
  const shapes: [string | CanvasGradient, string][] = [
    [sky, 'M0 0H960V420H0Z'],
    ['#fff1cf', 'M700 200a56 56 0 1 0 1 0Z'],
    ['#5a5580', 'M0 420V300L170 170L330 320L450 240L640 420Z'],
    ['#343a5e', 'M280 420L520 310L650 370L820 270L960 350V420Z'],
    ['#28527a', 'M0 420H960V600H0Z'],
    ['#f6cf9f', 'M640 450h120v5H640Z M660 475h80v5H660Z M680 500h40v5H680Z'],
  ];
  for (const [fill, path] of shapes) {
    paint.fillStyle = fill;
    paint.fill(new Path2D(path));
  }
  return new File([await canvas.convertToBlob()], 'lake.png', { type: 'image/png' });
}

type Pixel = readonly [red: number, green: number, blue: number];

const grey = ([red, green, blue]: Pixel): number => 0.299 * red + 0.587 * green + 0.114 * blue;

const LOOKS = {
  sepia: (pixel: Pixel): Pixel => [grey(pixel) + 40, grey(pixel) + 15, grey(pixel) - 25],
  mono: (pixel: Pixel): Pixel => [grey(pixel), grey(pixel), grey(pixel)],
  negative: ([red, green, blue]: Pixel): Pixel => [255 - red, 255 - green, 255 - blue],
};

export type Look = keyof typeof LOOKS;

export function applyLook({ data }: ImageData, look: Look): void {
  for (let at = 0; at < data.length; at += 4) data.set(LOOKS[look]([data[at]!, data[at + 1]!, data[at + 2]!]), at);
}

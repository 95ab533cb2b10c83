// Bytes as text with \n for a line end, in the encoding that the file's first bytes show.

import { type ByteSource, join, peek, type Pieces, piecesOf } from './bytes.js';
import { NotALogError } from './limits.js';

export interface Text {
  readonly text: string;
  /** Some bytes were not UTF-8, and stand as U+FFFD. */
  readonly lossy: boolean;
}

type Decode = (bytes: Uint8Array, last: boolean) => Text;

const UNREADABLE: readonly (readonly [RegExp, string])[] = [
  [/^(fffe0000|0000feff|..000000|000000(?!00))/, 'is UTF-32. Save it as UTF-8'],
  [/^504b0304/, 'is a zip archive, not a log. Unpack it first'],
  [/^(28b52ffd|fd377a58|425a683)/, 'is packed with zstd, xz or bzip2. Unpack it first; only gzip is read'],
];

/** How many bytes at the end begin a character that is not whole yet. */
function unfinished(bytes: Uint8Array): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

// Node decodes several times faster without `stream`, so a split character is carried over here.
function utf8(): Decode {
  const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let carried: Uint8Array = new Uint8Array();
  return (piece, last) => {
    const bytes = join(carried, piece);
    const whole = bytes.subarray(0, bytes.length - (last ? 0 : unfinished(bytes)));
    carried = Uint8Array.from(bytes.subarray(whole.length));
    try {
      return { text: strict.decode(whole), lossy: false };
    } catch {
      return { text: new TextDecoder().decode(whole), lossy: true };
    }
  };
}

function decoderFor(head: Uint8Array, name: string): Decode {
  const hex = Array.from(head.subarray(0, 4), (byte) => byte.toString(16).padStart(2, '0')).join('');
  for (const [mark, reason] of UNREADABLE) if (mark.test(hex)) throw new NotALogError(`${name} ${reason}.`);
  const encoding = /^(fffe|(?!00)..00..00)/.test(hex) ? 'utf-16le' : /^(feff|00(?!00)..00)/.test(hex) && 'utf-16be';
  if (!encoding) return utf8();
  const decoder = new TextDecoder(encoding);
  return (bytes, last) => ({ text: decoder.decode(bytes, { stream: !last }), lossy: false });
}

export async function* decode(pieces: Pieces, name: string): AsyncGenerator<Text> {
  const [head, whole] = await peek(pieces);
  let decoder: Decode | undefined;
  let afterReturn = false;
  for await (const piece of whole) {
    const { text, lossy } = (decoder ??= decoderFor(head, name))(piece, false);
    if (!text) continue;
    const rest = afterReturn && text.startsWith('\n') ? text.slice(1) : text;
    afterReturn = text.endsWith('\r');
    yield { text: rest.includes('\r') ? rest.replace(/\r\n?/g, '\n') : rest, lossy };
  }
  yield decoder!(new Uint8Array(), true);
}

/** The whole of a small file. */
export async function readText(source: ByteSource, name: string): Promise<Text> {
  const whole = { text: '', lossy: false };
  for await (const { text, lossy } of decode(piecesOf(source), name)) {
    whole.text += text;
    whole.lossy ||= lossy;
  }
  return whole;
}

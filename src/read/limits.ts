/** The most characters in one line, or in one element of a JSON array. */
export const MAX_LINE = 16_000_000;

/** The deepest nesting of JSON values, and of actions. */
export const MAX_DEPTH = 200;

/** The most that one gzip file may unpack to, unless `maxUnpackedBytes` says otherwise. */
export const MAX_UNPACKED = 2 ** 30;

/** A file that cannot be read as a log. The message names the file and the reason. */
export class LogFileError extends Error {
  override name = 'LogFileError';
}

/** The file is whole, but is something else. */
export class NotALogError extends LogFileError {}

const isNested = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function isDeeper(value: Record<string, unknown>, depth: number): boolean {
  if (!depth) return true;
  // Every long line comes through here, and Object.values would make an array for each object.
  for (const key in value) {
    const child = value[key];
    if (isNested(child) && isDeeper(child, depth - 1)) return true;
  }
  return false;
}

/** `text` is the value's JSON, which spares short ones the walk. */
export function isTooDeep(value: unknown, text: string): boolean {
  return text.length > 2 * MAX_DEPTH && isNested(value) && isDeeper(value, MAX_DEPTH);
}

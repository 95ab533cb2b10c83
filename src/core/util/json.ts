/** A value in a record. */
export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

/** An object in a record, such as its fields. */
export interface JsonObject {
  readonly [key: string]: Json;
}

/** A thrown value as JSON. An error's own properties stand beside the named ones. */
export interface ErrorInfo {
  /** 'NonError' if what was thrown is no error. That is then under `value`. */
  readonly name: string;
  /** Redacted, as all its text is. */
  readonly message: string;
  /** As the engine wrote it, with each frame's URL cleaned. */
  readonly stack?: string;
  /** A copy of its `cause`. */
  readonly cause?: Json;
  /** The children of an AggregateError. */
  readonly errors?: Json;
  readonly [property: string]: Json | undefined;
}

/** JSON text with U+FFFD for each half of a surrogate pair that stands alone, which strict parsers refuse. */
export function toWellFormed(json: string): string {
  // JSON.stringify escapes those halves and no others. After an odd number of backslashes, it is only text.
  return json.replace(/\\ud[89a-f][\da-f]{2}/g, (escape, at: number) => {
    let start = at;
    while (json[start - 1] === '\\') start--;
    return (at - start) % 2 ? escape : '\ufffd';
  });
}

export function toJson(value: unknown): string {
  return toWellFormed(JSON.stringify(value));
}

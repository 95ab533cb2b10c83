// Python's way with numbers and text, where it differs from JavaScript's.

/** A number with the spelling that Python would print. */
export class Spelled {
  constructor(readonly text: string) {}
}

/** A key, a string or a number. */
const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|NaN|-?Infinity|-?\d[\d.eE+-]*/g;
/** A number that may read as a whole one in JavaScript and yet print otherwise, or one that JSON lacks. */
const INEXACT = /\d(?:\.0+|[eE][+-]?\d+)\s*[,\]}]|[:,[]\s*-?(?:\d{16}|NaN|Inf)/;
const NOT_FINITE: Readonly<Record<string, string>> = { NaN: 'nan', Infinity: 'inf', '-Infinity': '-inf' };

export function floatText(value: number): string {
  const size = Math.abs(value);
  if (size === Infinity) return NOT_FINITE[value]!;
  if (size && (size < 1e-4 || size >= 1e16)) return value.toExponential().replace(/([+-])(\d)$/, '$10$2');
  return Number.isInteger(value) ? `${Object.is(value, -0) ? '-' : ''}${value}.0` : String(value);
}

/** Three decimals, with an exact half going to the even digit. */
export function threeDecimals(value: number): string {
  const isHalf = Math.abs(value * 16) % 2 === 1;
  return (isHalf ? (2 * Math.round(value * 500)) / 1000 : value).toFixed(3);
}

export const hasInexactNumber = (json: string): boolean => INEXACT.test(json);

/** Parses JSON so that every number is `Spelled`. */
export function parseSpelled(json: string): unknown {
  const tagged = json.replace(TOKEN, (token, text?: string, colon?: string) =>
    colon ? token : text ? `"s${text.slice(1)}` : `"n${token}"`,
  );
  return JSON.parse(tagged, (_, value: unknown) => {
    if (typeof value !== 'string') return value;
    const text = value.slice(1);
    if (value.startsWith('s')) return text;
    return new Spelled(NOT_FINITE[text] ?? (/[.eE]/.test(text) ? floatText(Number(text)) : text));
  });
}

/** Python writes NaN and Infinity bare. Quoted, they are JSON. */
export function quoteNotFinite(json: string): string {
  return json.replace(TOKEN, (token) => (Object.hasOwn(NOT_FINITE, token) ? `"${token}"` : token));
}

/** Whether `a` sorts after `b` by code point. */
export function isAfter(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) > (b.codePointAt(at) ?? -1);
}

/** The first line, up to `limit` code points, with an ellipsis if that is not all. A limit of 0 is none. */
export function truncate(text: string, limit: number): string {
  if (!limit) return text;
  const lineEnd = text.indexOf('\n');
  if (lineEnd < 0 && text.length <= limit) return text;
  const line = text.slice(0, Math.min(lineEnd < 0 ? Infinity : lineEnd, 2 * limit));
  const kept = Array.from(line).slice(0, limit).join('');
  return kept.length < text.length ? `${kept}…` : text;
}

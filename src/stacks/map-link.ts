// What the comments at the end of a script say of its source map.

export interface MapLink {
  readonly url: string | undefined;
  readonly debugId: string | undefined;
}

const COMMENT = /^\/[/*][#@] ?(sourceMappingURL|debugId)=([^\s*]+)/;

/** Only the last lines count: the same words in a string of the code are no link. */
export function linkOf(script: string): MapLink {
  const found: Record<string, string> = {};
  let rest = script.trimEnd();
  for (let count = 0; count < 5; count++) {
    const start = rest.lastIndexOf('\n') + 1;
    const line = rest.slice(start).trimStart();
    // A minifier may leave the comment on the code's own line.
    const at = Math.max(0, line.lastIndexOf('//# '));
    const [whole = '', key, value] = COMMENT.exec(line.slice(at)) ?? [];
    if (key && !/["'`]/.test(whole.slice(-3))) found[key] ??= value!;
    if (!/^\/[/*]/.test(line)) break;
    rest = rest.slice(0, start).trimEnd();
  }
  return { url: found.sourceMappingURL, debugId: found.debugId?.toLowerCase() };
}

/** The text in a `data:` URL. */
export function dataOf(url: string): string {
  const data = url.slice(url.indexOf(',') + 1);
  if (!/^[^,]*;base64,/.test(url)) return decodeURIComponent(data);
  return new TextDecoder().decode(Uint8Array.from(atob(data), (char) => char.charCodeAt(0)));
}

/** Drops the credentials, the query and the fragment, but for the route of a hash router. */
export function stripUrl(url: string): string {
  if (!/[?#@]|^data:/.test(url)) return url;
  const [, path, route = ''] = /^(data:|[^?#]*)[^#]*(#!?\/[^?&=]*(?=\?|$))?/.exec(url)!;
  return path!.replace(/^([^/]*\/\/)[^/]*@/, '$1') + route;
}

import { stripUrl } from './strip-url.js';

/** The built-in class of a value. Unlike `instanceof`, it holds across frames. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isPlain(value: unknown): value is object {
  try {
    if (typeof value !== 'object' || value === null) return false;
    // Asking for the prototype costs several times as much.
    return value.constructor === Object && (value as { toJSON?: unknown }).toJSON === undefined;
  } catch {
    return false;
  }
}

export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  try {
    return value instanceof Error || /(Error|Exception)$/.test(tagOf(value));
  } catch {
    return false;
  }
}

export type Read = (object: object, key: string) => unknown;

/** Markup and custom elements can shadow any property of a node. The host's own getter is the furthest up the chain. */
export function hostValue(node: object, key: string): unknown {
  let found: PropertyDescriptor | undefined;
  for (let each: unknown = node, left = 50; each && left--; each = Object.getPrototypeOf(each))
    found = Object.getOwnPropertyDescriptor(each, key) ?? found;
  return found?.get ? found.get.call(node) : found?.value;
}

function isNode(value: object): boolean {
  return 'ownerDocument' in value && typeof hostValue(value, 'nodeType') === 'number';
}

/** A node as a short CSS selector. It never holds the node's text or value. */
export function selectorOf(node: object): string {
  const [tag, name, id, classes] = ['tagName', 'nodeName', 'id', 'classList'].map((key) => hostValue(node, key));
  // In happy-dom only a subclass knows the name.
  const parts = [((tag || name || Reflect.get(node, 'nodeName')) as string).toLowerCase()];
  if (id && typeof id === 'string') parts.push(`#${id}`);
  if (tag) for (const each of [...((classes ?? []) as string[])].slice(0, 3)) parts.push(`.${each}`);
  return parts.map((part) => part.slice(0, 100)).join('');
}

const LOADERS = /^(script|link|img|image|video|audio|source|track|iframe|object|embed)(?![\w-])/;
const FAILURE = /error|fail|abort|timeout|close|reject|violation/i;
/** The properties in which events and host objects say what went wrong. */
const REASONS =
  'message reason error code wasClean status statusText statusMessage errorCode errorText detail filename lineno colno effectiveDirective blockedURI responseURL url payload';

/** A new object with those of them that are set, or nothing. */
function reasonsOf(value: object, read: Read, found?: Record<string, unknown>): typeof found {
  for (const key of REASONS.split(' ')) {
    try {
      const reason = read(value, key) ?? '';
      if (reason !== '') (found ??= {})[key] = /file|UR|url/.test(key) ? stripUrl(reason as string) : reason;
    } catch {
      // An IDBRequest has no `error` to give until it is done.
    }
  }
  return found;
}

/** What an element such as a script or an image loads. */
function sourceOf(element: object): { url: string } | undefined {
  const url = ['currentSrc', 'src', 'href', 'data']
    .map((key) => hostValue(element, key))
    // In SVG it is an object.
    .map((value) => (value as { baseVal?: unknown } | undefined)?.baseVal ?? value)
    .find((value) => value && typeof value === 'string');
  return url ? { url: stripUrl(url as string) } : undefined;
}

/** What to copy in place of an object whose own properties would say nothing, or far too much. Undefined for any other. */
export function summarise(value: object, tag: string, read: Read = Reflect.get): unknown {
  const get = (key: string): string | undefined => read(value, key) as string | undefined;
  if (tag === 'Date') return isNaN(value as unknown as number) ? 'Invalid Date' : (value as Date).toISOString();
  if (tag === 'URLSearchParams') return `?${(value as RegExp).toString()}`;
  if (tag === 'Request' || tag === 'Response') return `[${tag} ${get('status') ?? get('method')}] ${get('url')}`;
  if (/^(URL|RegExp|Location|String)$/.test(tag)) return (value as RegExp).toString();
  if (ArrayBuffer.isView(value) || tag.endsWith('ArrayBuffer'))
    return `[${tag}(${get('length') ?? get('byteLength')})]`;
  if (/^(Promise|Weak(Map|Set|Ref)|Window|global|.*GlobalScope)$/.test(tag)) return `[${tag}]`;
  if (isNode(value)) return `<${selectorOf(value)}>`;
  const name = tag === 'Object' ? (read(Object(get('constructor')) as object, 'name') as string) : tag;
  if ('arrayBuffer' in value && 'size' in value) {
    return `[${['name' in value ? `File ${get('name')}` : name, get('type'), get('size')].filter((part) => part !== '').join(' ')} bytes]`;
  }
  if ('preventDefault' in value && 'timeStamp' in value) {
    const target = Object(get('target')) as object;
    const node = isNode(target) && selectorOf(target);
    const kind = `${name} ${get('type')}`;
    const event = `[${kind}${node ? ` on <${node}>` : ''}]`;
    // Other events stay short: the `code` of a key is what the user typed.
    if (!FAILURE.test(kind)) return event;
    // A request, a reader or a media element keeps the reason itself. Any other node has only the app's properties.
    const source = node && LOADERS.test(node) ? sourceOf(target) : undefined;
    const ofTarget = !node || /^(video|audio)(?![\w-])/.test(node) ? reasonsOf(target, read, source) : source;
    const reasons = reasonsOf(value, read, ofTarget);
    return reasons ? { event, ...reasons } : event;
  }
  const reasons = /^(XMLHttp|IDB|AbortSignal|FileReader|GPU)/.test(tag) && reasonsOf(value, read);
  return reasons ? { type: tag, ...reasons } : undefined;
}

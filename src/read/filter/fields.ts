import { hasOwn, isObject } from '../../core/internal.js';

/** Whether the value at a path such as `user.id` reads as `text`. A name can have dots of its own. */
export function hasField(fields: unknown, path: string, text: string): boolean {
  if (!isObject(fields)) return false;
  const value = hasOwn(fields, path) ? fields[path] : null;
  if (typeof value !== 'object' && `${value as string | number | boolean}` === text) return true;
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1))
    if (hasField(fields[path.slice(0, dot)], path.slice(dot + 1), text)) return true;
  return false;
}

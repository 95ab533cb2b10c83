// Changes to a running configuration.

import { addFields } from '../engine/fields.js';
import { getShared } from '../engine/get-shared.js';
import { reroute } from '../pipeline/route.js';
import { rankOf } from '../record/level.js';
import type { Fields } from '../record/record.js';
import { check, checkLoggerName, isObject } from '../util/check.js';

export function parseLevels(levels: string, where: string): Map<string, number> {
  const overrides = new Map<string, number>();
  for (const part of levels.split(',').filter((each) => each.trim())) {
    const at = part.lastIndexOf('=');
    const name = part.slice(0, Math.max(at, 0)).trim();
    const level = part.slice(at + 1).trim();
    checkLoggerName(name, `a name in ${where}`);
    check(!/\s/.test(name), `a name in ${where}`, name, 'commas between the parts');
    overrides.set(name, rankOf(level, `the level of ${name || 'the root'} in ${where}`));
  }
  return overrides;
}

/**
 * Sets levels from text such as 'info,shop.cart=debug', in place of the last such text. They outrank the
 * configuration's, outlast `configure`, and reach workers. '' clears them.
 *
 * They outrank `setLevel` too, but the nearest name still wins: 'debug' alone leaves a logger quiet that was configured
 * as 'warn'.
 *
 * @example
 * ```ts
 * import { overrideLevels } from 'hindlog';
 *
 * overrideLevels('warn,shop.cart=debug');
 * ```
 */
export function overrideLevels(levels: string): void {
  check(typeof levels === 'string', 'the levels of overrideLevels', levels, "text such as 'info,shop.cart=debug'");
  const shared = getShared();
  shared.config.overrides = parseLevels(levels, 'overrideLevels');
  reroute(shared);
}

/**
 * Adds app-wide fields, or replaces them, until the next `configure`. A field set to `undefined` is removed.
 *
 * @example
 * ```ts
 * import { setFields } from 'hindlog';
 *
 * setFields({ userId: 7 });
 * setFields({ userId: undefined });
 * ```
 */
export function setFields(fields: Fields): void {
  check(isObject(fields), 'the fields of setFields', fields, 'an object');
  const shared = getShared();
  const merged = Object.entries(addFields(shared, shared.config.fields, fields));
  const removed = (key: string): boolean => {
    const property = Object.getOwnPropertyDescriptor(fields, key);
    return !!property && 'value' in property && property.value === undefined;
  };
  shared.config.fields = Object.fromEntries(merged.filter(([key]) => !removed(key)));
  for (const observer of shared.pipeline.observers) observer();
  for (const each of [...shared.hooks]) each.fieldsChanged?.();
}

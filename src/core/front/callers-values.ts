import { unwrapVue } from '../sanitize/vue.js';

/** Calls lazy fields. If they throw, that is what the record's fields say. */
export function resolveFields(fields: unknown): unknown {
  try {
    return unwrapVue(typeof fields === 'function' ? (fields as () => unknown)() : fields);
  } catch (thrown) {
    return { lazyFieldsThrew: thrown };
  }
}

/** How many log calls may be reading their values at once. A getter can log. */
export const MAX_NESTING = 2;

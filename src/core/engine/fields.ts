// Fields that are bound for later records, by `with`, `withContext`, `setFields` or an action's `result`.

import type { Bound, LoggerState } from '../shared/front-contract.js';
import type { Target } from '../sanitize/copier.js';
import { copyFields, createCopier } from '../sanitize/copy.js';
import type { Redactor } from '../sanitize/redact.js';
import type { Context, Shared } from '../shared/contract.js';
import type { JsonObject } from '../util/json.js';

/** The copy of each set of bound fields, and the rules that it was made by. */
const copies = /* @__PURE__ */ new WeakMap<Bound, { redactor: Redactor; copy: JsonObject | undefined }>();

/** Copies `more` over `fields`. The second copy bounds the sum, which a chain of calls would let grow. */
function copyOver(fields: JsonObject | undefined, more: unknown, redactor: Redactor): JsonObject {
  const added = copyFields(more, {}, createCopier(redactor));
  return fields ? copyFields({ ...fields, ...added }, {}, createCopier(redactor)) : added;
}

/** Bound fields may be older than the app's rules, so records get them only through this. */
function underRules(fields: Bound | undefined, redactor: Redactor): JsonObject | undefined {
  if (!fields) return undefined;
  let known = copies.get(fields);
  if (known?.redactor !== redactor) {
    let copy: JsonObject | undefined;
    for (const layer of Array.isArray(fields) ? fields : [fields]) copy = copyOver(copy, layer, redactor);
    known = { redactor, copy };
    copies.set(fields, known);
  }
  return known.copy;
}

/** A copy of a caller's `more`, over `fields`. */
export function addFields({ config }: Shared, fields: JsonObject | undefined, more: unknown): JsonObject {
  const { redactor, untracked } = config.settings;
  const copy = (): JsonObject => copyOver(fields, more, redactor);
  return untracked ? untracked(copy) : copy();
}

/** The same for a logger or a context, which will hand them to `baseFields`. */
export function bindFields(shared: Shared, fields: Bound | undefined, more: unknown): JsonObject {
  const copy = addFields(shared, underRules(fields, shared.config.settings.redactor), more);
  copies.set(copy, { redactor: shared.config.settings.redactor, copy });
  return copy;
}

/** App-wide, context and bound fields, in a new object. */
export function baseFields({ config }: Shared, logger: LoggerState, context: Context | undefined): Target {
  if (!config.fields && !logger.fields && !context?.fields) return {};
  const { redactor } = config.settings;
  return { ...config.fields, ...underRules(context?.fields, redactor), ...underRules(logger.fields, redactor) };
}

import type { Context } from '../shared/contract.js';
import { isInside, liveScope } from '../shared/scopes.js';
import { getFront } from './front.js';

export function ambientContext({ ambient } = getFront()): Context | undefined {
  return ambient.storage ? ambient.storage.getStore() : ambient.cell.current;
}

export function runInContext<T>(context: Context | undefined, work: () => T): T {
  const { storage, cell } = getFront().ambient;
  if (storage) return storage.run(context, work);
  const outer = cell.current;
  cell.current = context;
  try {
    return work();
  } finally {
    cell.current = outer;
  }
}

/**
 * The context of a call on a logger that carries one of its own. The ambient one is nearer, so it wins, except
 * that an action's records are always its own, and a logger's scope is only left for one inside it.
 */
export function mergeContexts(own: Context, ambient: Context | undefined, isAction: boolean): Context {
  if (!ambient || ambient === own) return own;
  const ownScope = liveScope(own.scope);
  const apart = ownScope && !isInside(ambient.scope, ownScope);
  const foreign = isAction && ambient.span && ambient.span.task !== own.span!.task;
  if (foreign) return own;
  return {
    scope: apart ? own.scope : ambient.scope,
    within: apart && ownScope.lasting ? ambient.scope : (ambient.within ?? own.within),
    span: isAction ? own.span : (ambient.span ?? own.span),
    fields: own.fields && own.fields !== ambient.fields ? { ...own.fields, ...ambient.fields } : ambient.fields,
    level: ambient.level ?? own.level,
  };
}

import type { ErrorInfo, JsonObject, LogRecord } from '../core/index.js';
import { checkKeys, checkList, escapeControls, isEmpty } from '../core/internal.js';
import { checkMatch, differences, type Match } from './match.js';

/** An action as a test sees it. */
export interface CapturedAction {
  /** The first argument of `action`. */
  readonly type: string;
  /** 'started' while it is still open. */
  readonly status: 'started' | 'succeeded' | 'failed';
  /** Of its first record. */
  readonly fields: JsonObject;
  /** The fields of its last record, once it has ended. */
  readonly result: JsonObject | undefined;
  /** What it threw, if it failed. */
  readonly error: ErrorInfo | undefined;
  /** All that carry its id, its own too. */
  readonly records: readonly LogRecord[];
  /** The actions that began in it, in that order. */
  readonly children: readonly CapturedAction[];
}

/** What an action must be like. Its values are matched as those of a `RecordMatch` are. */
export type ActionMatch = {
  readonly [Key in Exclude<keyof CapturedAction, 'children'>]?: Match<CapturedAction[Key]>;
} & {
  /** If given, all of them, in the order they began. */
  readonly children?: readonly ActionMatch[];
};

export function checkActionMatch(match: ActionMatch, path: string): void {
  checkKeys(match, path, ['type', 'status', 'fields', 'result', 'error', 'records', 'children']);
  const { children, ...own } = match;
  checkMatch(own, path);
  checkList(children, `${path}.children`, checkActionMatch);
}

/** Every action, in the order they began, and those of them that have no parent among the records. */
export function buildActions(records: readonly LogRecord[]): { all: CapturedAction[]; roots: CapturedAction[] } {
  const byId = new Map<string | undefined, LogRecord[]>();
  for (const record of records)
    if (record.action) (byId.get(record.action) ?? byId.set(record.action, []).get(record.action)!).push(record);
  const nodes = new Map<
    string | undefined,
    { first: LogRecord; action: CapturedAction & { children: CapturedAction[] } }
  >();
  for (const [id, own] of byId) {
    const end = own.find(({ status }) => status && status !== 'started');
    const first = own.find(({ status }) => status === 'started') ?? end;
    if (!first) continue;
    const { message: type, fields } = first;
    nodes.set(id, {
      first,
      action: {
        type,
        status: end?.status ?? 'started',
        fields,
        result: end?.fields,
        error: end?.error,
        records: own,
        children: [],
      },
    });
  }
  const roots: CapturedAction[] = [];
  for (const { first, action } of nodes.values()) (nodes.get(first.parent)?.action.children ?? roots).push(action);
  return { all: [...nodes.values()].map(({ action }) => action), roots };
}

export function actionDifferences(
  action: CapturedAction,
  { children, ...own }: ActionMatch,
  path = action.type,
): string[] {
  const found = differences(action, own).map((difference) => `${path}: ${difference}`);
  if (!children) return found;
  if (children.length !== action.children.length) {
    return [
      ...found,
      `${path}: its children are [${action.children.map(({ type }) => type).join(', ')}], not ${children.length}`,
    ];
  }
  return [
    ...found,
    ...action.children.flatMap((child, index) => actionDifferences(child, children[index]!, `${path} > ${child.type}`)),
  ];
}

/** The actions of a matched tree whose failure the match speaks of. */
export function named(action: CapturedAction, { status, error, children = [] }: ActionMatch): CapturedAction[] {
  return [
    ...(status || error ? [action] : []),
    ...children.flatMap((child, index) => named(action.children[index]!, child)),
  ];
}

export function drawActions(actions: readonly CapturedAction[], indent = '  '): string[] {
  return actions.flatMap(({ type, status, fields, error, children }) => [
    indent +
      escapeControls(
        [type, status, !isEmpty(fields) && JSON.stringify(fields), error && `${error.name}: ${error.message}`]
          .filter(Boolean)
          .join(' '),
      ),
    ...drawActions(children, `${indent}  `),
  ]);
}

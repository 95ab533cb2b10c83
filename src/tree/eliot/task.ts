// Eliot's tasks, placed by `task_level`, and complete when no place is empty.

import { type EliotMessage, statusOf } from '../../read/entry.js';

export class EliotAction {
  start: EliotMessage | undefined;
  end: EliotMessage | undefined;
  readonly children: EliotNode[] = [];
  /** The last step of each child's level, ascending. */
  readonly places: number[] = [];
  /** Child actions that are not complete. */
  open = 0;
  complete = false;

  constructor(readonly parent: EliotAction | undefined) {}
}

export type EliotNode = EliotAction | EliotMessage;

export interface EliotTask {
  readonly id: string;
  readonly root: EliotNode;
  /** In the order they came. */
  readonly messages: EliotMessage[];
}

export interface EliotGatherer {
  /** Returns the task that this message completes. */
  add(message: EliotMessage): EliotTask | undefined;
  incomplete(): EliotTask[];
}

/** Where `place` is, or belongs. */
function indexOf(places: readonly number[], place: number): number {
  let [low, high] = [0, places.length];
  if (!high || places[high - 1]! < place) return high;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (places[middle]! < place) low = middle + 1;
    else high = middle;
  }
  return low;
}

function insert({ children, places }: EliotAction, index: number, place: number, node: EliotNode): void {
  if (index === places.length) {
    children.push(node);
    places.push(place);
  } else {
    children.splice(index, 0, node);
    places.splice(index, 0, place);
  }
}

function actionIn(parent: EliotAction, place: number): EliotAction {
  let index = indexOf(parent.places, place);
  for (; parent.places[index] === place; index++) {
    const child = parent.children[index];
    if (child instanceof EliotAction) return child;
  }
  const action = new EliotAction(parent);
  insert(parent, index, place, action);
  parent.open++;
  return action;
}

/** Returns false if the message's place is taken. */
function put(root: EliotAction, message: EliotMessage): boolean {
  const level = message.task_level;
  let action = root;
  for (let depth = 0; depth < level.length - 1; depth++) action = actionIn(action, level[depth]!);
  const status = statusOf(message);
  if (status === 'started') {
    if (action.start) return false;
    action.start = message;
  } else if (status) {
    if (action.end) return false;
    action.end = message;
  } else {
    const place = level[level.length - 1]!;
    const index = indexOf(action.places, place);
    if (action.places[index] === place) return false;
    insert(action, index, place, message);
  }
  for (let at: EliotAction | undefined = action; at?.end && at.start && !at.open && !at.complete; at = at.parent) {
    if (at.children.length !== at.end.task_level.at(-1)! - 2) break;
    at.complete = true;
    if (at.parent) at.parent.open--;
  }
  return true;
}

/** Remembers the times in the last `capacity` complete tasks, to know their messages if they come again. */
export function gatherEliot(onDuplicate: () => void, capacity: number): EliotGatherer {
  const open = new Map<string, EliotTask>();
  let done = new Map<string, number[] | Set<number>>();
  let older: typeof done | undefined;

  function isRepeat({ task_uuid, timestamp }: EliotMessage): boolean {
    let times = done.get(task_uuid) ?? older?.get(task_uuid);
    if (Array.isArray(times)) done.set(task_uuid, (times = new Set(times)));
    return !!times?.has(timestamp);
  }

  function finish(task: EliotTask): EliotTask {
    if (done.size >= capacity) [older, done] = [done, new Map<string, number[]>()];
    done.set(
      task.id,
      task.messages.map((message) => message.timestamp),
    );
    return task;
  }

  return {
    add(message) {
      const { task_uuid: id, task_level: level } = message;
      let task = open.get(id);
      if (!task && isRepeat(message)) return void onDuplicate();
      if (level.length === 1 && level[0] === 1 && !statusOf(message))
        return finish({ id, root: message, messages: [message] });
      if (!task) open.set(id, (task = { id, root: new EliotAction(undefined), messages: [] }));
      const root = task.root as EliotAction;
      if (!put(root, message)) return void onDuplicate();
      task.messages.push(message);
      if (!root.complete) return undefined;
      open.delete(id);
      return finish(task);
    },
    incomplete: () => [...open.values()],
  };
}

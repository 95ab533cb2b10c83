// In place of built-ins that are newer than the oldest browsers we support.

export function hasOwn(object: object, key: PropertyKey): boolean {
  return Object.prototype.hasOwnProperty.call(object, key);
}

export function lastOf<Item>(list: readonly Item[]): Item | undefined {
  return list[list.length - 1];
}

export function findLastIndex<Item>(list: readonly Item[], test: (item: Item) => boolean): number {
  let index = list.length - 1;
  while (index >= 0 && !test(list[index]!)) index--;
  return index;
}

/** Unlike an assignment, this works for `__proto__` too. */
export function setOwn(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Adds an item to the end of a list, and returns the undo. */
export function addItem<Item>(list: Item[], item: Item): () => void {
  list.push(item);
  return () => {
    if (list.includes(item)) list.splice(list.indexOf(item), 1);
  };
}

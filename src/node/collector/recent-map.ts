/** A map that forgets the key that has gone unused for longest. */
export class RecentMap<Value> {
  readonly #values = new Map<string, Value>();

  constructor(readonly maxSize: number) {}

  get size(): number {
    return this.#values.size;
  }

  /** Keeps and returns what `next` makes of the key's value. */
  update(key: string, next: (value: Value | undefined) => Value): Value {
    const value = next(this.#values.get(key));
    this.#values.delete(key);
    if (this.#values.set(key, value).size > this.maxSize) this.#values.delete(this.#values.keys().next().value!);
    return value;
  }
}

/** Keeps at most some number of entries, and drops the oldest first. Keys that clients can vary must go in one of these. */
export class BoundedCache<Value> {
  private readonly entries = new Map<string, Value>();

  constructor(
    private readonly capacity: number,
    private readonly dropped?: (value: Value) => void,
  ) {}

  get(key: string): Value | undefined {
    return this.entries.get(key);
  }

  set(key: string, value: Value): Value {
    for (const [oldest, old] of this.entries) {
      if (this.entries.size < this.capacity) break;
      this.entries.delete(oldest);
      this.dropped?.(old);
    }
    this.entries.set(key, value);
    return value;
  }

  clear(): void {
    for (const value of this.entries.values()) this.dropped?.(value);
    this.entries.clear();
  }
}

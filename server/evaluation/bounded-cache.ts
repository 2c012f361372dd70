/** Forgets what was used least recently once its values take more than `limitBytes`. */
export class BoundedCache<Value> {
  /** A Map keeps the order of insertion, so the stalest entry is first. */
  private readonly entries = new Map<string, { value: Value; bytes: number }>();
  private bytes = 0;

  constructor(
    public limitBytes: number,
    private readonly bytesOf: (value: Value) => number,
  ) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.value;
  }

  /** Returns `value`, which is not kept if it is larger than the whole cache. */
  set(key: string, value: Value): Value {
    this.delete(key);
    const bytes = this.bytesOf(value) + 2 * key.length;
    if (bytes > this.limitBytes) return value;
    this.entries.set(key, { value, bytes });
    this.bytes += bytes;
    for (const stalest of this.entries.keys()) {
      if (this.bytes <= this.limitBytes) break;
      this.delete(stalest);
    }
    return value;
  }

  private delete(key: string): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}

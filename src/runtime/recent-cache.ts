/** Keys are a caller's text, so long ones are not kept. */
const MAX_KEY_LENGTH = 500;

/** The values of the last few keys, to spare a request the work that the one before it did. */
export class RecentCache<T> {
  private readonly values = new Map<string, T>();
  /** A ring, since a Map is slow to find its first key after many have been deleted. */
  private readonly keys: string[] = [];
  private oldest = 0;

  constructor(private readonly limit: number) {}

  get(key: string): T | undefined {
    return this.values.get(key);
  }

  keep(key: string, value: T): T {
    if (key.length > MAX_KEY_LENGTH) return value;
    if (!this.values.has(key)) {
      this.values.delete(this.keys[this.oldest]!);
      this.keys[this.oldest] = key;
      this.oldest = (this.oldest + 1) % this.limit;
    }
    this.values.set(key, value);
    return value;
  }
}

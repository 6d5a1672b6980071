/** Keys are a caller's text, so long ones are not kept. */
const MAX_KEY_LENGTH = 500;

/** The values of the last few keys, to spare a request the work that the one before it did. */
export class RecentCache<T> {
  private readonly values = new Map<string, T>();

  constructor(private readonly limit: number) {}

  get(key: string): T | undefined {
    return this.values.get(key);
  }

  keep(key: string, value: T): T {
    if (key.length > MAX_KEY_LENGTH) return value;
    if (this.values.size === this.limit) this.values.delete(this.values.keys().next().value!);
    this.values.set(key, value);
    return value;
  }
}

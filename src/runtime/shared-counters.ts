/** Whole numbers by name, in memory that threads share. */
export class SharedCounters<Name extends string> {
  constructor(
    private readonly names: readonly Name[],
    readonly shared: BigInt64Array = new BigInt64Array(new SharedArrayBuffer(8 * names.length)),
  ) {}

  get(name: Name): number {
    return Number(Atomics.load(this.shared, this.names.indexOf(name)));
  }

  add(name: Name, amount: number): void {
    if (amount !== 0) Atomics.add(this.shared, this.names.indexOf(name), BigInt(amount));
  }

  /** Counts up to `end`. Each number goes to one thread only. */
  *take(name: Name, end: number): Generator<number> {
    const at = this.names.indexOf(name);
    const next = (): number => Number(Atomics.add(this.shared, at, 1n));
    for (let number = next(); number < end; number = next()) yield number;
  }

  protected update(name: Name, change: (value: number) => number): void {
    const at = this.names.indexOf(name);
    let value: bigint;
    do value = Atomics.load(this.shared, at);
    while (Atomics.compareExchange(this.shared, at, value, BigInt(change(Number(value)))) !== value);
  }
}

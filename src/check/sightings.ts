/** What the walk of a copy has learnt, with a bit for each position of the plan, in memory that the threads share. */
export interface Sightings {
  /** A plain file has the exact path. */
  listed: Uint8Array;
  /** The walk has dealt with the file, under its own name or another. */
  done: Uint8Array;
}

/** Memory that stays zero is never touched, so it takes no room. */
export function noSightings(positions: number): Sightings {
  const bits = (): Uint8Array => new Uint8Array(new SharedArrayBuffer(Math.ceil(positions / 8)));
  return { listed: bits(), done: bits() };
}

export function hasBit(bits: Uint8Array, position: number): boolean {
  return (bits[position >>> 3]! & (1 << (position & 7))) !== 0;
}

export function setBit(bits: Uint8Array, position: number): void {
  Atomics.or(bits, position >>> 3, 1 << (position & 7));
}

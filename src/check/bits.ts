// A bit for each file of a plan. Memory that stays zero is never touched, so it takes no room.

export function hasBit(bits: Uint8Array, position: number): boolean {
  return (bits[position >>> 3]! & (1 << (position & 7))) !== 0;
}

export function setBit(bits: Uint8Array, position: number): void {
  bits[position >>> 3]! |= 1 << (position & 7);
}

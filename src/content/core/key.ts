import { hash } from 'node:crypto';

/** A 256-bit key. The label keeps apart the streams that one seed feeds. */
export function keyOf(label: string, seed: string): Buffer {
  // By way of text, the buffer comes from Node's pool, which takes a third of the time.
  return Buffer.from(hash('sha256', `${label}:${seed}`, 'binary'), 'binary');
}

/** A bijection on 32 bits that spreads each input bit over the output (MurmurHash3's finaliser). */
export function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** The inverse of `scramble`. Its factors are the inverses of those, modulo 2^32. */
export function unscramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x7ed1b41d);
  x = Math.imul(x ^ (x >>> 13) ^ (x >>> 26), 0xa5cb9243);
  return (x ^ (x >>> 16)) >>> 0;
}

/** Seeded numbers of 32 bits, by index. */
export function draws(key: Buffer): (index: number) => number {
  const a = key.readInt32LE(0);
  const b = key.readInt32LE(4);
  return (index) => scramble((scramble((index | 0) ^ a) + b + Math.floor(index / 2 ** 32)) | 0);
}

/** Seeded fractions in [0, 1), by index, for the few choices that are made outside the kernels. Each starts with its draw. */
export function fractions(key: Buffer): (index: number) => number {
  const draw = draws(key);
  const c = key.readInt32LE(8);
  return (index) => {
    const high = draw(index);
    return (high + (scramble(high ^ c) >>> 12) / 2 ** 20) / 2 ** 32;
  };
}

// The one source of randomness: four interleaved SFC64 generators, seeded afresh for each block from
// (key, block index). docs/algorithm.md defines it. Every other kernel consumes its output.

export const KEY: usize = memory.data(32, 16);

/** a, b, c and the counter, each for lanes 0 to 3. */
const STATE: usize = memory.data(128, 16);

/** SplitMix64's increment. */
export const GOLDEN: u64 = 0x9e3779b97f4a7c15;

/** SplitMix64's finaliser. */
export function mix(x: u64): u64 {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

/** Starts the stream of one block. */
export function begin(blockIndex: f64): void {
  const first = u64(blockIndex) << 2;
  for (let lane: u32 = 0; lane < 4; lane++) {
    const a = mix(load<u64>(KEY) + (first + lane) * GOLDEN);
    const b = mix(load<u64>(KEY, 8) + a);
    const at = STATE + (lane << 3);
    store<u64>(at, a);
    store<u64>(at, b, 32);
    store<u64>(at, mix(load<u64>(KEY, 16) + b), 64);
    store<u64>(at, load<u64>(KEY, 24), 96);
  }
}

// V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register.
const ONE: usize = memory.data<u64>([1]);
const ROTATE_LEFT_24: usize = memory.data<u8>([5, 6, 7, 0, 1, 2, 3, 4, 13, 14, 15, 8, 9, 10, 11, 12]);

/** Noise as it is, or ANDed with a mask and added, in 16-bit lanes, to a base. */
function shaped(bits: v128, mask: usize, base: usize, isMasked: bool): v128 {
  return isMasked ? i16x8.add(v128.and(bits, v128.load(mask)), v128.load(base)) : bits;
}

function generate(to: usize, length: u32, mask: usize, base: usize, isMasked: bool): void {
  let a0 = v128.load(STATE);
  let a1 = v128.load(STATE, 16);
  let b0 = v128.load(STATE, 32);
  let b1 = v128.load(STATE, 48);
  let c0 = v128.load(STATE, 64);
  let c1 = v128.load(STATE, 80);
  let counter = v128.load(STATE, 96);
  const one = v128.load64_splat(ONE);
  const rotateLeft24 = v128.load(ROTATE_LEFT_24);
  for (const end = to + length; to < end; to += 64, mask += 64, base += 64) {
    // The generators' output is the first half of a step. The second crosses the states of lanes two apart.
    v128.store(to, inline.always(shaped(v128.xor(a0, c1), mask + 32, base + 32, isMasked)), 32);
    v128.store(to, inline.always(shaped(v128.xor(a1, c0), mask + 48, base + 48, isMasked)), 48);
    const out0 = i64x2.add(i64x2.add(a0, counter), b0);
    const out1 = i64x2.add(i64x2.add(a1, counter), b1);
    counter = i64x2.add(counter, one);
    a0 = v128.xor(b0, i64x2.shr_u(b0, 11));
    a1 = v128.xor(b1, i64x2.shr_u(b1, 11));
    b0 = i64x2.add(c0, i64x2.shl(c0, 3));
    b1 = i64x2.add(c1, i64x2.shl(c1, 3));
    c0 = i64x2.add(i8x16.swizzle(c0, rotateLeft24), out0);
    c1 = i64x2.add(i8x16.swizzle(c1, rotateLeft24), out1);
    v128.store(to, inline.always(shaped(out0, mask, base, isMasked)));
    v128.store(to, inline.always(shaped(out1, mask + 16, base + 16, isMasked)), 16);
  }
  v128.store(STATE, a0);
  v128.store(STATE, a1, 16);
  v128.store(STATE, b0, 32);
  v128.store(STATE, b1, 48);
  v128.store(STATE, c0, 64);
  v128.store(STATE, c1, 80);
  v128.store(STATE, counter, 96);
}

/** Writes the stream's next `length` bytes, rounded up to 64. */
export function noise(to: usize, length: u32): void {
  inline.always(generate(to, length, 0, 0, false));
}

/** The same, with each byte shaped by those at its place in `mask` and `base`. */
export function maskedNoise(to: usize, length: u32, mask: usize, base: usize): void {
  inline.always(generate(to, length, mask, base, true));
}

/** Where kernels put the noise that they are about to consume. */
export const DRAWS: usize = memory.data(160 * 1024, 64);

/** Maps the 32 bits at `at` evenly onto 0 .. count - 1. */
export function below(at: usize, count: u32): u32 {
  return u32((u64(load<u32>(at)) * count) >> 32);
}

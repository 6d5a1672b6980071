import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MB, blocksOf, engine, make, read } from '../support/content.js';

/** One block of `random`, written from docs/algorithm.md alone. */
function referenceBlock(seed, index) {
  const u64 = (x) => BigInt.asUintN(64, x);
  const mix = (x) => {
    x = u64((x ^ (x >> 30n)) * 0xbf58476d1ce4e5b9n);
    x = u64((x ^ (x >> 27n)) * 0x94d049bb133111ebn);
    return x ^ (x >> 31n);
  };
  const key = hash('sha256', `random:${seed}`, 'buffer');
  const [k0, k1, k2, k3] = [0, 8, 16, 24].map((at) => key.readBigUInt64LE(at));
  let lanes = [0n, 1n, 2n, 3n].map((lane) => {
    const a = mix(u64(k0 + (4n * BigInt(index) + lane) * 0x9e3779b97f4a7c15n));
    const b = mix(u64(k1 + a));
    return { a, b, c: mix(u64(k2 + b)) };
  });
  const block = Buffer.alloc(4096);
  for (let step = 0; step < 64; step++) {
    lanes = lanes.map(({ a, b, c }, lane) => {
      const out = u64(a + b + k3 + BigInt(step));
      block.writeBigUInt64LE(out, 64 * step + 8 * lane);
      block.writeBigUInt64LE(a ^ lanes[lane ^ 2].c, 64 * step + 32 + 8 * lane);
      return { a: b ^ (b >> 11n), b: u64(c + (c << 3n)), c: u64((u64(c << 24n) | (c >> 40n)) + out) };
    });
  }
  return block;
}

test.each([
  ['a', 0],
  ['104857600', 1],
  ['Grüße', 2 ** 20],
  ['far', 2 ** 38 - 1],
])('seed %s, block %d is what the docs define', (seed, index) => {
  expect(read(engine.open('1PB', { seed }), index * 4096, 4096)).toEqual(referenceBlock(seed, index));
});

test('the test vector in the docs is right', () => {
  expect(readFileSync('docs/algorithm.md', 'utf8')).toContain(
    referenceBlock('104857600', 0).toString('hex', 0, 16),
  );
});

test('the default seed is the size in bytes', () => {
  expect(make('4KB')).toEqual(referenceBlock('4096', 0));
});

test('it does not deflate', () => {
  expect(deflateSync(make('1MB')).length).toBeGreaterThan(MB);
});

test.each([1.5, 2, 3, 10])('dedupe=%d comes within 5 percent from 1 MB up', (dedupe) => {
  for (const [size, block] of [
    ['1MB', 4096],
    ['9MB', 4096],
    ['9MB', 16384],
    ['70MB', 512],
  ]) {
    const blocks = blocksOf(make(size, { dedupe, block }), block);
    expect(Math.abs(blocks.length / new Set(blocks).size / dedupe - 1)).toBeLessThan(0.05);
  }
});

test('a dedupe ratio that the size cannot show is announced', () => {
  expect(engine.open('1MB', { dedupe: 1000 }).warning).toMatch(/256 blocks/);
});

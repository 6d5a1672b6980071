import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LATEST_REVISION } from '../../src/content/revisions.js';
import { assertSound } from '../../src/plans/plan-limits.js';
import { Plan } from '../../src/plans/plan.js';
import { cleanDirectory } from '../../src/plans/paths.js';

function planOf(spec, seed = 'seed') {
  const plan = new Plan({ spec, directory: 'top/dir', seed, revision: LATEST_REVISION });
  assertSound(plan);
  return plan;
}
const filesOf = (plan) => Array.from({ length: plan.count }, (_, position) => plan.file(position));
const pathsOf = (spec) => filesOf(planOf(spec)).map(({ path }) => path.replace('top/dir/', ''));

const SPECS = fc.record(
  {
    files: fc.array(
      fc.record({
        size: fc.constantFrom(0, '5KB', { min: 1, max: 99 }),
        count: fc.integer({ min: 1, max: 60 }),
      }),
      { minLength: 1, maxLength: 4 },
    ),
    name: fc.constantFrom('{index}', '{size}{index}{size}', '{word}{random}.{ext}'),
    folderPerSize: fc.boolean(),
    tree: fc.oneof(
      fc.record({ depth: fc.integer({ min: 1, max: 4 }), fanout: fc.integer({ min: 1, max: 12 }) }),
      fc.record({ shape: fc.constant('natural'), depth: fc.integer({ min: 1, max: 9 }) }),
    ),
  },
  { requiredKeys: ['files'] },
);

test('no two files share a path or a seed, and the folders are exactly those that the files need', () => {
  fc.assert(
    fc.property(SPECS, (spec) => {
      const plan = planOf(spec);
      const files = filesOf(plan);
      expect([
        new Set(files.map(({ path }) => path)).size,
        new Set(files.map(({ seed }) => seed)).size,
      ]).toEqual([plan.count, plan.count]);
      const needed = new Set(
        files.flatMap(({ path }) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))),
      );
      expect([...plan.folders.downwards()].sort()).toEqual([...needed].sort());
      expect(plan.folders.count).toBe(needed.size);
      expect([...plan.sizes()].flatMap(({ bytes, count }) => Array(count).fill(bytes))).toEqual(
        files.map(({ bytes }) => bytes),
      );
    }),
  );
});

test('shards are disjoint, and together are the whole plan', () => {
  const described = (plan) => filesOf(plan).map(({ path, bytes, seed }) => `${path} ${bytes} ${seed}`);
  fc.assert(
    fc.property(SPECS, fc.integer({ min: 1, max: 7 }), (spec, count) => {
      const shards = Array.from({ length: count }, (_, index) =>
        planOf({ ...spec, shard: { index, count } }),
      );
      expect(shards.flatMap(described).sort()).toEqual(described(planOf(spec)).sort());
    }),
  );
});

test('the ladder has 17 sizes, and maxSize cuts it short', () => {
  expect(pathsOf({ preset: 'ladder', name: '{size}' }).join(' ')).toBe(
    '5KB 10KB 20KB 50KB 100KB 200KB 500KB 1MB 2MB 5MB 10MB 20MB 50MB 100MB 200MB 500MB 1GB',
  );
  expect(
    pathsOf({
      preset: 'ladder',
      count: 2,
      maxSize: '15KB',
      folderPerSize: true,
      prefix: 'x-',
      name: 'TestFile{size}_{index}.{ext}',
      content: { kind: 'guids' },
    }),
  ).toEqual([
    '5KB/x-TestFile5KB_1.txt',
    '5KB/x-TestFile5KB_2.txt',
    '10KB/x-TestFile10KB_3.txt',
    '10KB/x-TestFile10KB_4.txt',
  ]);
});

test('a tree takes its files in turn', () => {
  expect(pathsOf({ files: [{ size: 1, count: 5 }], name: '{index}', tree: { depth: 2, fanout: 2 } })).toEqual(
    ['d1/d1/1', 'd2/d1/2', 'd1/d2/3', 'd2/d2/4', 'd1/d1/5'],
  );
});

test.each([
  ['uniform', 500_500],
  ['lognormal', 31_623],
])('%s sizes stay in their range, around a median of %d', (distribution, median) => {
  const sizes = filesOf(planOf({ files: [{ size: { min: 1000, max: 1e6, distribution }, count: 20_001 }] }))
    .map(({ bytes }) => bytes)
    .sort((a, b) => a - b);
  expect(sizes[0]).toBeGreaterThanOrEqual(1000);
  expect(sizes.at(-1)).toBeLessThanOrEqual(1e6);
  expect(new Set(sizes).size).toBeGreaterThan(15_000);
  expect(sizes[10_000] / median).toBeCloseTo(1, 1);
});

test('a name that would be used twice is refused', () => {
  expect(() => planOf({ files: [{ size: 1, count: 2 }], name: '{size}.bin' })).toThrow(
    /1B.bin.*Add \{index\}/,
  );
  expect(() => planOf({ files: [{ size: 1, count: 500 }], name: '{word}' })).toThrow(/Add \{index\}/);
});

test('any directory is refused, or stays inside the volume', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom('.', '..', '/', '\\', 'a', '\0', ' ') }), (directory) => {
      try {
        return (
          /^(\.|[^/\0]+(\/[^/\0]+)*)$/.test(cleanDirectory(directory)) &&
          !cleanDirectory(directory).split('/').includes('..')
        );
      } catch (error) {
        return error.code === 'invalid_path';
      }
    }),
    { numRuns: 2000 },
  );
});

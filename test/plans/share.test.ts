import { basename } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { permutation } from '../../src/plans/permutation.js';
import { writtenOut } from '../../src/plans/resolve.js';
import { fileFootprint } from '../../src/volumes/capacity/footprint.js';
import { GB, KB, MB } from '../support/content.js';
import { filesOf, planOf } from '../support/plans.js';

const sumOf = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const share = (fields) => planOf({ preset: 'share', ...fields });

test('a permutation has each number once, and leads back', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 500 }),
      fc.uint8Array({ minLength: 16, maxLength: 16 }),
      (size, key) => {
        const { at, inverse } = permutation(size, Buffer.from(key));
        const places = [...Array(size).keys()];
        expect(sorted(places.map(at))).toEqual(places);
        expect(places.map(at).map(inverse)).toEqual(places);
      },
    ),
  );
});

test('files add up to exactly totalSize, stay in their ranges, and take the room that the guard counts', () => {
  const group = fc
    .tuple(
      fc.nat(5000),
      fc.nat(9000),
      fc.integer({ min: 6000, max: 200_000 }),
      fc.integer({ min: 1, max: 9 }),
      fc.nat(2),
    )
    .map(([min, more, most, weight, form]) => ({
      weight,
      size: {
        min,
        max: min + more + most,
        ...[{}, { distribution: 'lognormal' }, { median: min + more }][form],
      },
    }));
  const totals = fc.oneof(fc.integer({ min: 5000, max: MB }), fc.integer({ min: MB, max: 300 * MB }));
  const footprint = (bytes) => fileFootprint({ family: 'xfs', unitBytes: 512 }, bytes);
  fc.assert(
    fc.property(fc.array(group, { minLength: 1, maxLength: 4 }), totals, (files, totalSize) => {
      const plan = planOf({ files, totalSize });
      const planned = filesOf(plan);
      expect(sumOf(planned.map(({ bytes }) => bytes))).toBe(totalSize);
      expect(planned.filter(({ bytes, group }) => bytes < group.minBytes || bytes > group.maxBytes)).toEqual(
        [],
      );
      const counted = [...plan.sizes()].map(({ bytes, count }) => count * footprint(bytes));
      expect(sumOf(counted)).toBe(sumOf(planned.map(({ bytes }) => footprint(bytes))));
    }),
    { numRuns: 40 },
  );
});

test('weights share out the files, and a stated median holds under a long tail', () => {
  const size = { distribution: 'lognormal', min: 100, median: '30KB', max: '50MB' };
  for (const amount of [
    { totalSize: '8GB', files: [3, 1].map((weight) => ({ size, weight })) },
    { files: [{ size, count: 30_000 }] },
  ]) {
    const plan = planOf(amount);
    const sizes = sorted(filesOf(plan).map(({ bytes }) => bytes));
    expect(sizes[sizes.length >> 1] / (30 * KB)).toBeCloseTo(1, 1);
    expect(sizes.at(-1)).toBeGreaterThan(10 * MB);
    expect(new Set(sizes).size).toBeGreaterThan(sizes.length / 2);
    if (amount.totalSize) expect(plan.groups[0].count / plan.groups[1].count).toBeCloseTo(3, 2);
  }
});

test('a total that fixed sizes cannot make is refused with the nearest that they can', () => {
  expect(() => planOf({ totalSize: '10MB', files: [{ size: '3MB' }] })).toThrow(
    `nearest that they reach is ${9 * MB}`,
  );
  expect(planOf({ totalSize: '9MB', files: [{ size: '3MB' }] }).filesTotal).toBe(3);
});

test.each(['20KB', '1MB', '33MB', '2GB'])(
  'a share of %s is exact, and its written-out job is the same',
  (totalSize) => {
    const plan = share({ totalSize });
    const described = (plan) =>
      filesOf(plan).map(({ path, bytes, seed, modified, group }) => [
        path,
        bytes,
        seed,
        modified,
        group.parameters,
      ]);
    expect(sumOf(filesOf(plan).map(({ bytes }) => bytes))).toBe(
      { '20KB': 20 * KB, '1MB': MB, '33MB': 33 * MB, '2GB': 2 * GB }[totalSize],
    );
    expect(described(planOf(writtenOut(plan.resolved)))).toEqual(described(plan));
  },
);

test('a share has named folders of uneven size and depth, with mixed files at every level', () => {
  const files = filesOf(share({ count: 20_000, maxSize: '1MB' }));
  const byFolder = new Map();
  for (const file of files) byFolder.set(file.folder, [...(byFolder.get(file.folder) ?? []), file]);
  const counts = sorted([...byFolder.values()].map(({ length }) => length));
  expect(files.length).toBe(20_000);
  expect(Math.max(...files.map(({ bytes }) => bytes))).toBeLessThanOrEqual(MB);
  expect(counts[counts.length >> 1]).toBeLessThan(8);
  expect(counts.at(-1)).toBeGreaterThan(200);
  expect(sorted([...new Set(files.map(({ path }) => path.split('/').length - 2))])).toEqual([
    0, 1, 2, 3, 4, 5, 6, 7, 8,
  ]);
  expect(
    files.filter(
      ({ folder }) => !/^share(\/[A-Z][A-Za-z ]+)*$/.test(folder) || /\/([^/]+)\/\1(\/|$)/.test(folder),
    ),
  ).toEqual([]);
  const largest = [...byFolder.values()].find(({ length }) => length === counts.at(-1));
  expect(new Set(largest.map(({ group }) => group.extension)).size).toBeGreaterThan(5);
  const titles = files.map(({ path }) => basename(path).split(' ').slice(0, -1));
  expect(sorted([...new Set(titles.map((words) => new Set(words).size))])).toEqual([2, 3, 4]);
  expect(titles.filter((words) => new Set(words).size < words.length)).toEqual([]);
});

test('a share of 100 million files is counted, summed and looked up without a walk', () => {
  const plan = share({ count: 1e8 });
  expect(sumOf([...plan.folders.census()].map(({ count, files }) => count * files))).toBe(1e8);
  expect(1e8 / plan.folders.count).toBeGreaterThan(4);
  expect([...plan.sizes()].length).toBeLessThan(30_000);
  const file = plan.file(99_999_999);
  expect(plan.fileWith(file.path)).toEqual(file);
  expect([...plan.entriesOf(file.folder)]).toContainEqual(file);
});

test('awkward names come on top, each with its trait', () => {
  const plain = filesOf(share({ totalSize: '9MB' }));
  const files = filesOf(share({ totalSize: '9MB', awkwardNames: true }));
  const paths = (wanted) =>
    files.filter(({ trait }) => trait === wanted).map(({ path }) => path.replace('share/awkward/', ''));
  expect(files.filter(({ trait }) => !trait).map(({ path, bytes }) => [path, bytes])).toEqual(
    plain.map(({ path, bytes }) => [path, bytes]),
  );
  expect(new Set(paths('unicode').map((path) => path.normalize())).size).toBe(paths('unicode').length - 1);
  expect(paths('case').filter((path) => /^readme/i.test(path))).toHaveLength(3);
  expect([...'"*:<>?\\|'].filter((character) => !paths('windows').join('').includes(character))).toEqual([]);
  expect([..."%#?&+'"].filter((character) => !paths('url').join('').includes(character))).toEqual([]);
  expect(paths('long').map(({ length }) => length)).toEqual([255, 268, 460]);
  expect(filesOf(share({ count: 1, awkwardNames: ['empty'] })).slice(1)).toMatchObject([
    { bytes: 0, trait: 'empty' },
  ]);
});

test.each([
  [{ preset: 'share' }, /exactly one of totalSize and count/],
  [{ preset: 'share', count: 1, content: { kind: 'pdf' } }, /its own kinds/],
  [{ preset: 'share', totalSize: 50 }, /cannot add up to 50 bytes/],
  [{ preset: 'ladder', totalSize: '1MB' }, /totalSize goes with/],
  [{ files: [{ size: 1, weight: 2 }] }, /weight if the job has a totalSize/],
  [{ files: [{ size: 1, count: 2 }], totalSize: 2 }, /weight if the job has a totalSize/],
  [{ files: [{ size: { min: 5, max: 9, median: 10 } }] }, /median must lie/],
  [{ files: [{ size: 1 }], tree: { shape: 'natural', fanout: 3 } }, /no fanout/],
  [{ files: [{ size: 1 }], tree: { depth: 3 } }, /depth and fanout/],
  [{ fill: { usedPercent: 9 }, tree: { shape: 'natural' } }, /fill.bytes/],
])('%j is refused', (spec, why) => expect(() => planOf(spec)).toThrow(why));

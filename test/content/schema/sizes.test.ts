import { expect, test } from 'vitest';
import { engine, make } from '../../support/content.js';

function refusalOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

/** Every size up to `max` that some rows add up to, found by trying them all. */
function reachable(headerBytes, cellLengths, max) {
  const sizes = new Set();
  let sums = new Set([headerBytes]);
  for (let row = 1; sums.size > 0; row++) {
    for (const lengths of [...cellLengths(row), [cellLengths(row).length + 1]])
      sums = new Set(
        [...sums].flatMap((sum) => lengths.map((length) => sum + length)).filter((sum) => sum <= max),
      );
    for (const sum of sums) sizes.add(sum);
  }
  return sizes;
}

const digits = (row) => [String(row).length];

test.each([
  ['id,date', (row) => [digits(row), [10]]],
  ['uuid,bool', () => [[36], [4, 5]]],
  ['id,int(1..1000)', (row) => [digits(row), [1, 2, 3, 4]]],
  ['uuid,date?', () => [[36], [0, 10]]],
  ['id,a:oneOf(active|inactive),b:oneOf(free|premium)', (row) => [digits(row), [6, 8], [4, 7]]],
  ['a:oneOf(a|bbb),b:oneOf(c|ddddd),d:date', () => [[1, 3], [1, 5], [10]]],
  [
    'a:date?,b:timestamp?,c:bool?',
    () => [
      [0, 10],
      [0, 20],
      [0, 4, 5],
    ],
  ],
])('%s makes just the sizes that whole rows can make, whatever the seed', (schema, cellLengths) => {
  const recipe = engine.recipe({ kind: 'csv', schema });
  const headerBytes = make('1rows.csv', { schema }).indexOf('\n') + 1;
  const sizes = reachable(headerBytes, cellLengths, 2100);
  const wrong = [];
  for (let bytes = 0; bytes < 2000; bytes++) {
    const refusal = refusalOf(() => expect(recipe.make({ bytes }).size).toBe(bytes));
    if (refusal ? sizes.has(bytes) || !sizes.has(refusal.figures?.nearestBytes) : !sizes.has(bytes))
      wrong.push(bytes);
  }
  expect(wrong).toEqual([]);
});

test('every size from the least on is made, though most rows are far longer than the gaps allow', () => {
  const recipe = engine.recipe({ kind: 'csv', schema: `oneOf(a|bb|${'c'.repeat(500)})` });
  const sizes = Array.from({ length: 1500 }, (_, i) => recipe.minBytes + i);
  expect(sizes.filter((bytes) => recipe.make({ bytes }).size !== bytes)).toEqual([]);
});

test('columns of a fixed width get the nearest size, and advice', () => {
  // The header has 11 bytes, and each row 49.
  expect(refusalOf(() => make('1MB.csv', { schema: 'uuid,date' }))).toMatchObject({
    status: 400,
    figures: { nearestBytes: 11 + 49 * 21_399 },
    message: expect.stringContaining('Add a column of varying width'),
  });
  expect(make('1MB.json', { schema: 'uuid,date' })).toHaveLength(2 ** 20);
});

test('making up the size puts no spike on a rare value', () => {
  const spikes = Array.from(
    { length: 60 },
    (_, i) =>
      String(make(`${20_000 + i}.csv`, { schema: 'uuid,int(1..1000000)' })).match(/,(\d{1,2}|1000000)\r/g) ??
      [],
  );
  expect(spikes.flat().length).toBeLessThan(10);
});

test('a workbook has its size on both sides of a new sheet', () => {
  const recipe = engine.recipe({ kind: 'xlsx', schema: 'id,text(3000..3100)' });
  const sizes = Array.from({ length: 400 }, (_, i) => 86e6 + 10_007 * i);
  expect(sizes.filter((bytes) => recipe.make({ bytes }).size !== bytes)).toEqual([]);
});

// Chi-squared tests, each as a z-score. A drawn column stays within 5, but for one time in a million or so.
import { expect, test } from 'vitest';
import { make } from '../../support/content.js';

const MAX_Z = 5;
const ROWS = 60_000;
const LAGS = [
  ...Array.from({ length: 16 }, (_, i) => i + 1),
  32,
  64,
  100,
  128,
  255,
  256,
  512,
  1000,
  1024,
  2048,
  4096,
  8192,
];

/** Wilson and Hilferty's approximation. */
function zOf(chiSquared, freedom) {
  return (Math.cbrt(chiSquared / freedom) - 1 + 2 / (9 * freedom)) / Math.sqrt(2 / (9 * freedom));
}

function tally(bins, count) {
  const counts = new Array(count).fill(0);
  for (const bin of bins) counts[bin]++;
  return counts;
}

function unevenness(bins, count) {
  const expected = bins.length / count;
  return zOf(
    tally(bins, count).reduce((sum, seen) => sum + (seen - expected) ** 2 / expected, 0),
    count - 1,
  );
}

/** How much one list of bins from 0 to 7 says about another, `lag` rows on. Bins that are too rare for the test are left out. */
function dependence(first, second, lag = 0) {
  const count = first.length - lag;
  const [rows, columns, pairs] = [8, 8, 64].map((bins) => new Array(bins).fill(0));
  for (let i = 0; i < count; i++) {
    rows[first[i]]++;
    columns[second[i + lag]]++;
    pairs[8 * first[i] + second[i + lag]]++;
  }
  const isCommon = (seen) => seen > count / 100;
  const chiSquared = pairs.reduce((sum, seen, i) => {
    const expected = (rows[i >> 3] * columns[i & 7]) / count;
    return isCommon(rows[i >> 3]) && isCommon(columns[i & 7]) ? sum + (seen - expected) ** 2 / expected : sum;
  }, 0);
  return zOf(chiSquared, (rows.filter(isCommon).length - 1) * (columns.filter(isCommon).length - 1));
}

const periodsIn = (bins) => LAGS.filter((lag) => !(dependence(bins, bins, lag) < MAX_Z));
const hashed = (text) =>
  [...text].reduce((sum, letter) => (31 * sum + letter.codePointAt(0)) % 1_000_003, 0) % 8;

function columnsOf(name, schema) {
  const rows = String(make(name, { schema, eol: 'lf' }))
    .split('\n')
    .slice(1, -1)
    .map((line) => line.split(','));
  return rows[0].map((_, i) => rows.map((row) => row[i]));
}

const SCHEMA =
  'a:int(0..799),b:int(0..799),bool,oneOf(a|bb|ccc|dd),decimal(-40..39.99),date(2000-01-01..2002-03-10),name,city,note:text(1..40)?0.5,big:int(0..7999999999),uuid';

test('the tests below would fail a periodic column, a copy and a lopsided one', () => {
  const [drawn] = columnsOf(`${ROWS}rows.csv`, SCHEMA);
  const bins = drawn.map(hashed);
  expect(periodsIn(bins.map((_, i) => bins[i % 1024]))).toContain(1024);
  expect(
    dependence(
      bins,
      bins.map((bin, i) => (i % 20 === 0 ? bin : hashed(drawn.at(-i)))),
    ),
  ).toBeGreaterThan(MAX_Z);
  expect(
    unevenness(
      drawn.map((value) => value % 300),
      300,
    ),
  ).toBeGreaterThan(MAX_Z);
});

test.each([`${ROWS}rows.csv`, '9MB.csv'])(
  '%s has even values, no period, and independent columns',
  (name) => {
    const columns = columnsOf(name, SCHEMA);
    const [a, , bool, oneOf, decimal, date, , , note, big] = columns;
    const spreads = {
      int: unevenness(a.map(Number), 800),
      bool: unevenness(
        bool.map((value) => Number(value === 'true')),
        2,
      ),
      oneOf: unevenness(
        oneOf.map((value) => value.charCodeAt(0) - 97),
        4,
      ),
      decimal: unevenness(
        decimal.map((value) => Math.round(100 * value) + 4000),
        8000,
      ),
      date: unevenness(
        date.map((value) => (Date.parse(value) - Date.UTC(2000, 0)) / 864e5),
        800,
      ),
      nulls: unevenness(
        note.map((value) => Number(value === '')),
        2,
      ),
      lengths: unevenness(
        note.filter(Boolean).map((value) => value.length - 1),
        40,
      ),
      high: unevenness(
        big.map((value) => Math.floor(value / 1e7)),
        800,
      ),
      low: unevenness(
        big.map((value) => value % 1000),
        1000,
      ),
    };
    expect(Object.entries(spreads).filter(([, z]) => !(z < MAX_Z))).toEqual([]);
    // Lengths are assigned apart from values, so both are looked at.
    for (const binOf of [hashed, (value) => value.length % 8]) {
      const binned = columns.map((values) => values.map(binOf)).filter((bins) => new Set(bins).size > 1);
      expect(binned.flatMap(periodsIn)).toEqual([]);
      const pairs = binned.flatMap((first, i) =>
        binned.slice(0, i).map((second) => dependence(first, second)),
      );
      expect(pairs.filter((z) => !(z < MAX_Z))).toEqual([]);
    }
  },
);

test('a foreign key reaches every row, and the rarest values have their chance in small files too', () => {
  expect(new Set(columnsOf('100000rows.csv', 'int(1..5000)')[0]).size).toBe(5000);
  const firsts = Array.from({ length: 3000 }, (_, seed) =>
    Number(String(make('1rows.csv', { schema: 'int(0..149)', seed })).slice(5)),
  );
  expect(unevenness(firsts, 150)).toBeLessThan(MAX_Z);
});

test('a value that stands twice is twice as likely, and some names are not ASCII', () => {
  const [status, ...names] = columnsOf('30000rows.csv', 'oneOf(aa|aa|bb),firstName,lastName,city,country');
  expect(status.filter((value) => value === 'aa').length / 30_000).toBeCloseTo(2 / 3, 1);
  expect(names.map((values) => values.some((value) => /\P{ASCII}/u.test(value)))).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

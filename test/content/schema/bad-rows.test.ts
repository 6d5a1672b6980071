// The rows that differ from the good file are exactly those of the answer key, and each has the defect that the key names.
import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { engine, make, parseCsv, read } from '../../support/content.js';

const DEFECTS = ['type', 'range', 'duplicate', 'columns', 'quote', 'encoding'];
const isTime = (value) => /^\d{4}-\d\d-\d\d/.test(value) && !Number.isNaN(Date.parse(value));
const isNumber = (value) => /^-?\d+(\.\d+)?$/.test(value);
const oneOf =
  (...values) =>
  (value) =>
    values.includes(value);

/** Each type, with what an importer asks of its values. */
const TYPES = {
  id: isNumber,
  'id(999999990)': isNumber,
  'int(-5..9)': isNumber,
  'int?': isNumber,
  'decimal(-9..9999.99)': isNumber,
  date: isTime,
  timestamp: isTime,
  'oneOf(x|xx|é)': oneOf('x', 'xx', 'é'),
  'oneOf("a,b"|\'"\'|"\t")': oneOf('a,b', '"', '\t'),
  ...Object.fromEntries(
    ['uuid', 'email', 'email?', 'name', 'bool', 'text(0..9)', 'text?0.5', 'pattern(é#\\")'].map((type) => [
      type,
      () => true,
    ]),
  ),
};

const keyOf = (name, parameters) => [...engine.badRowsOf(engine.open(name, parameters))];
const linesOf = (bytes) =>
  bytes
    .toString('latin1')
    .split('\n')
    .slice(0, -1)
    .map((line) => Buffer.from(`${line}\n`, 'latin1'));

/** A line's values, or nothing if its quotes are wrong. A member that an object lacks is left out. */
function valuesOf(kind, line) {
  if (kind === 'ndjson') {
    try {
      return Object.values(JSON.parse(line));
    } catch {
      return undefined;
    }
  }
  const delimiter = kind === 'csv' ? ',' : '\t';
  const field = `("([^"]|"")*"|[^"${delimiter}]*)`;
  return new RegExp(`^${field}(${delimiter}${field})*\r?\n$`).test(line)
    ? parseCsv(String(line), delimiter)[0]
    : undefined;
}

function hasDefect(kind, types, lines, { line, column, defect }) {
  const at = Number(column.slice(1));
  const values = valuesOf(kind, lines[line - 1]);
  if (defect === 'encoding') return !isUtf8(lines[line - 1]);
  if (!isUtf8(lines[line - 1])) return false;
  // In JSON, letters in place of one or two digits have no room for quotes.
  if (!values) return defect === 'quote' || (kind === 'ndjson' && defect === 'type');
  if (defect === 'columns') return Math.abs(values.length - types.length) === 1;
  if (defect === 'quote' || values.length !== types.length) return false;
  if (defect !== 'duplicate') return !TYPES[types[at]](values[at]);
  return lines
    .slice(Math.max(0, line - 21), line - 1)
    .some((earlier) => valuesOf(kind, earlier)?.[at] === values[at]);
}

const cases = fc.record({
  kind: fc.constantFrom('csv', 'tsv', 'ndjson'),
  types: fc.array(fc.constantFrom(...Object.keys(TYPES)), { minLength: 1, maxLength: 6 }),
  rows: fc.oneof(fc.integer({ min: 1, max: 200 }), fc.integer({ min: 4000, max: 9000 })),
  isBySize: fc.boolean(),
  share: fc.constantFrom(0, 0.001, 0.04, 0.3, 1),
  defects: fc.option(fc.subarray(DEFECTS, { minLength: 1 }), { nil: undefined }),
  seed: fc.nat(),
});

test('the key lists exactly the rows that differ, and each has its defect', () => {
  const seen = new Set();
  fc.assert(
    fc.property(cases, ({ kind, types, rows, isBySize, share, defects, seed }) => {
      const good = { schema: types.map((type, i) => `c${i}:${type}`), seed };
      const byRows = `${rows}rows.${kind}`;
      const { minBytes } = engine.recipe({ kind, schema: good.schema });
      const name = isBySize ? `${Math.max(minBytes, engine.open(byRows, good).size)}.${kind}` : byRows;
      const before = linesOf(make(name, good));
      const headerLines = kind === 'ndjson' ? 0 : 1;
      const bad = { ...good, badRows: Math.ceil(share * (before.length - headerLines)), defects };
      try {
        engine.open(name, bad);
      } catch (error) {
        expect([defects, error.message]).toEqual([
          expect.any(Array),
          expect.stringMatching(/^defects: .* needs /),
        ]);
        return;
      }
      const after = linesOf(make(name, bad));
      const key = keyOf(name, bad);
      expect(after.map(({ length }) => length)).toEqual(before.map(({ length }) => length));
      expect(key.map(({ line }) => line)).toEqual(
        [...after.keys()].filter((i) => !after[i].equals(before[i])).map((i) => i + 1),
      );
      expect([key.length, key.filter(({ row, line }) => line !== row + headerLines)]).toEqual([
        bad.badRows,
        [],
      ]);
      expect(key.filter(({ defect }) => !(defects ?? DEFECTS.slice(0, 4)).includes(defect))).toEqual([]);
      expect(
        key
          .filter((entry) => !hasDefect(kind, types, after, entry))
          .map((entry) => [entry, String(after[entry.line - 1])]),
      ).toEqual([]);
      // The judge can fail: it finds nothing in the good rows.
      expect(key.slice(0, 20).filter((entry) => hasDefect(kind, types, before, entry))).toEqual([]);
      for (const { defect } of key) seen.add(`${kind} ${defect}`);
    }),
    { numRuns: 250 },
  );
  expect(seen.size).toBe(3 * DEFECTS.length);
});

const schema = 'id,name,email,joined:date,amount:decimal';

test.each(['csv', 'ndjson'])('any range of a spoilt %s has the bytes of the whole', (kind) => {
  const content = engine.open(`2MB.${kind}`, { schema, badRows: '4%', defects: DEFECTS });
  const whole = read(content);
  fc.assert(
    fc.property(fc.nat(content.size - 70_000), fc.oneof(fc.nat(90), fc.nat(70_000)), (start, length) =>
      read(content, start, length).equals(whole.subarray(start, start + length)),
    ),
    { numRuns: 300 },
  );
});

test('a percentage is rounded to whole rows, which are spread over the file and follow the seed', () => {
  const rowsOf = (seed) => keyOf('1030rows.csv', { schema, badRows: '2.5%', seed }).map(({ row }) => row);
  expect(rowsOf('a')).toHaveLength(26);
  expect(rowsOf('a').filter((row, i) => Math.abs(row - (i + 0.5) * (1030 / 26)) > 21)).toEqual([]);
  expect(rowsOf('a')).not.toEqual(rowsOf('b'));
});

test('the last bad row of 1 PB is where its key says', () => {
  const parameters = { schema: 'id,n:int(100..999),name', badRows: 3, defects: 'type', eol: 'lf' };
  const [good, bad] = [{ schema: parameters.schema, eol: 'lf' }, parameters].map((own) =>
    engine.open('1PB.csv', own),
  );
  const { row } = [...engine.badRowsOf(bad)].at(-1);
  const idAt = (offset) => Number(/\n(\d+),/.exec(read(good, offset, 200))[1]);
  let [low, high] = [0, good.size - 2000];
  while (high - low > 200) {
    const middle = Math.floor((low + high) / 2);
    [low, high] = idAt(middle) < row ? [middle, high] : [low, middle];
  }
  const [before, after] = [good, bad].map((content) => String(read(content, low, 2000)).split('\n'));
  expect(before.filter((line, i) => line !== after[i])).toEqual([expect.stringMatching(`^${row},`)]);
});

test('lines are counted past a header that has a line break', () => {
  expect(keyOf('1rows.csv', { schema: '"a\nb":int', badRows: 1 })).toMatchObject([
    { row: 1, line: 3, column: 'a\nb' },
  ]);
});

test.each([
  ['9rows.csv', { badRows: 2 }, 'badRows needs a schema'],
  ['9rows.csv', { schema, defects: 'type' }, 'defects goes with badRows'],
  ['9rows.csv', { schema, badRows: 10 }, '10 of 9 rows'],
  ['1GB.csv', { schema, badRows: '2%' }, 'the most is 100000'],
  ['1GB.csv', { schema, badRows: 100_001 }, 'a count up to 100000'],
  ['9rows.csv', { schema, badRows: '0.5' }, 'nor a percentage'],
  ['9rows.csv', { schema, badRows: 1, defects: 'typo' }, '"typo" is not one of type, range'],
  [
    '9rows.csv',
    { schema: 'name', badRows: 1, defects: 'type' },
    '"type" needs a number, a date or a timestamp',
  ],
  ['9rows.csv', { schema: 'email', badRows: 1, defects: 'duplicate' }, 'needs 20 rows for each bad one'],
  ['9rows.csv', { schema: 'a:oneOf("x\ny")', badRows: 1 }, 'has a line break'],
  ['9rows.json', { schema, badRows: 1 }, 'badRows'],
  ['9rows.parquet', { schema, badRows: 1 }, 'badRows'],
])('%s with %j is refused', (name, parameters, message) => {
  expect(() => engine.open(name, parameters)).toThrow(message);
});

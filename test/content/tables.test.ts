import ExcelJS from 'exceljs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MB, engine, make, parseCsv, unzip } from '../support/content.js';

const fromObjects = (objects) => [Object.keys(objects[0]), ...objects.map(Object.values)];
const READERS = {
  csv: (bytes) => parseCsv(String(bytes)),
  tsv: (bytes) => parseCsv(String(bytes), '\t'),
  json: (bytes) => fromObjects(JSON.parse(bytes)),
  ndjson: (bytes) =>
    fromObjects(
      String(bytes)
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => JSON.parse(line)),
    ),
  xlsx: async (bytes) =>
    (await new ExcelJS.Workbook().xlsx.load(bytes)).worksheets[0]
      .getSheetValues()
      .slice(1)
      .map((row) => row.slice(1)),
};

test.each(Object.keys(READERS))('%s has distinct headers and whole rows at any size', async (kind) => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(1, 2, 10, 150),
      fc.oneof(fc.nat(300), fc.nat(200_000)),
      async (columns, extra) => {
        const [header, ...rows] = await READERS[kind](
          make(engine.recipe({ kind, columns }).minBytes + extra, { kind, columns }),
        );
        expect(new Set(header).size).toBe(columns + 1);
        expect(rows.length).toBeGreaterThan(0);
        const shape = new RegExp(`^[a-z]+(,[1-9]\\d{0,3}){${columns}}$`);
        expect(rows.filter((row) => !shape.test(row.join()))).toEqual([]);
      },
    ),
    { numRuns: 40 },
  );
});

test('a row count gives that many rows, and the same table in every kind', async () => {
  const tables = await Promise.all(
    Object.entries(READERS).map(([kind, read]) => read(make(`1000rows.${kind}`, { columns: 100 }))),
  );
  expect(tables[0]).toHaveLength(1001);
  for (const table of tables) expect(table.join('\n')).toBe(tables[0].join('\n'));
});

test('rows are numbered without a gap where their numbers gain a digit', async () => {
  const rows = await READERS.xlsx(make('10050rows.xlsx', { columns: 1, needle: 'zebra42' }));
  expect(rows.filter((row) => row.length === 2)).toHaveLength(10_051);
  expect(rows.at(-1)[0]).toBe('zebra42');
});

test('csv takes a delimiter, a line end and a mark', () => {
  expect(String(make('1rows.csv', { columns: 1, delimiter: ';', eol: 'lf', bom: true }))).toMatch(
    /^\ufeff[a-z]+;[a-z]+\n[a-z]+;\d+\n$/,
  );
});

test.each([1, 2, 10, 1000])(
  'a sheet of %d columns has under 2 percent of padding from 1 MB up',
  async (columns) => {
    for (const size of [MB, 1_130_000, 1_200_000, 2_500_000, 11_300_000, 11_600_000]) {
      const sheet = String((await unzip(make(`${size}.xlsx`, { columns })))['xl/worksheets/sheet1.xml']);
      expect((sheet.length - sheet.replace(/\s+/g, ' ').length) / size).toBeLessThan(0.02);
    }
  },
);

// Tables with a schema, as other people's programs read them. The values to expect are those that JSON.parse finds in the JSON.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ExcelJS from 'exceljs';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { MIXED_SCHEMA, engine, make, parseCsv } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch, serverOn } from '../support/fixtures.js';
import { ROOT, run } from '../support/programs.js';
import {
  checkStructure,
  duckdb,
  libreOffice,
  npmReader,
  officeErrors,
  quietly,
  save,
} from '../support/readers.js';

const COLUMNS = {
  // The type in Parquet as DuckDB and pyarrow name it, and in a workbook as openpyxl does.
  id: ['BIGINT', 'int64', 'n'],
  uuid: ['VARCHAR', 'string', 's'],
  name: ['VARCHAR', 'string', 's'],
  'email?': ['VARCHAR', 'string?', 's'],
  'born:date(1900-03-01..2200)?0.2': ['DATE', 'date32[day]?', 'd'],
  'at:timestamp(1960..2030)': ['TIMESTAMP WITH TIME ZONE', 'timestamp[ms, tz=UTC]', 'd'],
  'amount:decimal(-99..9999.99)': ['DECIMAL(6,2)', 'decimal128(6, 2)', 'n'],
  'rate:decimal(-99999.000001..99999)?': ['DECIMAL(11,6)', 'decimal128(11, 6)?', 'n'],
  'big:int(-99999999999999..99999999999999)': ['BIGINT', 'int64', 'n'],
  'paid:bool': ['BOOLEAN', 'bool', 'b'],
  'seen:bool?0.3': ['BOOLEAN', 'bool?', 'b'],
  card: ['VARCHAR', 'string', 's'],
  'note:text?0.3': ['VARCHAR', 'string?', 's'],
  'later:after(at)?': ['TIMESTAMP WITH TIME ZONE', 'timestamp[ms, tz=UTC]?', 'd'],
  'sku:pattern(AA-####)': ['VARCHAR', 'string', 's'],
  'company?': ['VARCHAR', 'string?', 's'],
  'odd:oneOf("a,b"|"say ""hi"""|<é&東>|_x0041_)': ['VARCHAR', 'string', 's'],
};
const schema = Object.keys(COLUMNS);
const typesIn = (reader) => Object.values(COLUMNS).map((types) => types[reader]);
/** More than one window, and not a whole number of bytes of bits. */
const ROWS = 4203;
const objects = JSON.parse(make(`${ROWS}rows.json`, { schema }));
const headers = Object.keys(objects[0]);

/** Readers differ in whether a date is a time, and a boolean with nulls a number. */
function plain(value, column) {
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return `${value.toISOString().slice(0, 19)}Z`;
  if (headers[column] === 'born') return value.length === 10 ? `${value}T00:00:00Z` : value;
  if (headers[column] === 'seen' && typeof value === 'number') return value === 1;
  return typeof value === 'bigint' ? Number(value) : value;
}

const expected = objects.map((object) => Object.values(object).map(plain));

function expectRows(reader, rows) {
  const seen = rows.map((row) => headers.map((_, i) => plain(row[i], i)));
  const at = expected.findIndex((row, i) => JSON.stringify(row) !== JSON.stringify(seen[i]));
  expect([reader, seen.length, seen[at]]).toEqual([reader, ROWS, expected[at]]);
}

function saved(name, parameters = { schema }, folder = scratch(), maker = engine) {
  return save(maker.open(name, parameters), join(folder, name));
}

async function python(path) {
  return JSON.parse(await quietly('python-arrow', [join(ROOT, 'test/system/read-table.py'), path]));
}

test.each(['csv', 'json', 'ndjson', 'xml', 'xlsx', 'parquet'])(
  "Python's readers find the values in %s",
  async (kind) => {
    const tables = await python(saved(`${ROWS}rows.${kind}`));
    for (const [reader, table] of Object.entries(tables)) {
      expect([reader, table.headers]).toEqual([reader, headers]);
      // openpyxl leaves the escape of an underscore in an inline string.
      expectRows(
        reader,
        table.rows.map((row) => row.map((value) => (value === '_x005F_x0041_' ? '_x0041_' : value))),
      );
    }
    if (kind === 'parquet') expect(tables.pyarrow.types).toEqual(typesIn(1));
    if (kind === 'xlsx') expect(tables.openpyxl.types).toEqual(typesIn(2));
  },
);

test('DuckDB finds the types in Parquet, guesses them in text, and reads the same rows from each', async () => {
  const [parquet, ...texts] = ['parquet', 'csv', 'tsv', 'json', 'ndjson'].map((kind) =>
    saved(`${ROWS}rows.${kind}`),
  );
  const typesOf = async (path) => (await duckdb(`DESCRIBE FROM '${path}'`)).map(([, type]) => type);
  expect(await typesOf(parquet)).toEqual(typesIn(0));
  for (const path of texts) {
    expect((await typesOf(path)).slice(4, 11).join()).toMatch(
      /^DATE,TIMESTAMP[A-Z ]*,DOUBLE,DOUBLE,(BIG|HUGE)INT,BOOLEAN,BOOLEAN$/,
    );
    const sql = `SET TimeZone = 'UTC'; CREATE TABLE t AS FROM '${parquet}' LIMIT 0; INSERT INTO t FROM '${path}';
      SELECT (SELECT count(*) FROM t), count(*) FROM (FROM t EXCEPT FROM '${parquet}')`;
    expect([path, await duckdb(sql)]).toEqual([path, [[BigInt(ROWS), 0n]]]);
  }
});

test('the readers of workbooks find the types and the values', async () => {
  const path = saved(`${ROWS}rows.xlsx`);
  await checkStructure(path);
  expect(await officeErrors(path)).toEqual([]);
  const unescaped = (rows) =>
    rows.slice(1).map((row) => Array.from(row, (value) => (value === '_x005F_x0041_' ? '_x0041_' : value)));
  const [sheet] = (await new ExcelJS.Workbook().xlsx.readFile(path)).worksheets;
  expectRows(
    'exceljs',
    unescaped(
      sheet
        .getSheetValues()
        .slice(1)
        .map((row) => row.slice(1)),
    ),
  );
  const { readSheet } = await npmReader('read-excel-file/node');
  expectRows('read-excel-file', unescaped(await readSheet(path)));

  const shown = objects.map((object) =>
    Object.entries(object).map(([header, value]) => {
      if (value === null) return '';
      if (header === 'at' || header === 'later') return value.replace('T', ' ').slice(0, 19);
      if (header === 'amount' || header === 'rate') return value.toFixed(header === 'rate' ? 6 : 2);
      return typeof value === 'boolean' ? String(value).toUpperCase() : String(value);
    }),
  );
  const { default: sheetJs } = await npmReader('xlsx');
  const [converted] = await libreOffice([path], 'csv:Text - txt - csv (StarCalc):44,34,76');
  const texts = {
    LibreOffice: readFileSync(converted, 'utf8'),
    SheetJS: `${sheetJs.utils.sheet_to_csv(sheetJs.read(readFileSync(path)).Sheets.Sheet1)}\n`,
  };
  for (const [reader, text] of Object.entries(texts)) {
    const rows = unescaped(parseCsv(text));
    const at = shown.findIndex((row, i) => row.join() !== rows[i]?.join());
    expect([reader, rows.length, rows[at]]).toEqual([reader, ROWS, shown[at]]);
  }
  const roo = `require 'roo'; s = Roo::Excelx.new(ARGV[0]); puts s.last_row, [1, 5, 6, 7, 10].map { |c| s.column(c).drop(1).compact.map(&:class).uniq }.join(' ')`;
  expect(await run('ruby', ['-e', roo, path])).toMatch(
    new RegExp(`^${ROWS + 1}\nInteger Date DateTime Float (True|False)Class (True|False)Class\n`),
  );
  expect(parseCsv(await quietly('xlsx2csv', [path])).map((row) => row[2])).toEqual([
    'name',
    ...objects.map(({ name }) => name),
  ]);
});

test('formulas, blanks and line breaks stay text in a spreadsheet, from xlsx and from csv', async () => {
  const values = ['=1+1', '@SUM(1)', ' lead', 'two\nlines', '+cmd|x'];
  const awkward = { schema: `=A2&B2:oneOf(${values.map((value) => `"${value}"`).join('|')}),id` };
  const paths = [saved('100rows.xlsx', awkward), saved('100rows.csv', { ...awkward, escapeFormulas: true })];
  for (const [i, path] of paths.entries()) {
    const [converted] = await libreOffice([path], 'csv:Text - txt - csv (StarCalc):44,34,76');
    const column = parseCsv(readFileSync(converted, 'utf8')).map(([cell]) =>
      i === 0 ? cell : cell.replace(/^'/, ''),
    );
    expect(new Set(column)).toEqual(new Set(['=A2&B2', ...values]));
  }
});

test("a template's workbook gets the formats of dates, and keeps its own", async () => {
  const folder = scratch();
  const book = new ExcelJS.Workbook();
  Object.assign(book.addWorksheet('Own').getCell('A1'), { value: 0.5, numFmt: '0.0"x"' });
  await book.xlsx.writeFile(join(folder, 'own.xlsx'));
  book.properties.date1904 = true;
  await book.xlsx.writeFile(join(folder, 'old.xlsx'));
  copyFileSync(join(ROOT, 'test/release/assets/template.xlsx'), join(folder, 'pinned.xlsx'));
  const maker = new Engine(await loadAssets(folder));
  for (const template of ['pinned', 'own']) {
    const path = saved('300KB.xlsx', { schema, template }, scratch(), maker);
    const ownErrors = await officeErrors(join(folder, `${template}.xlsx`));
    expect([(await officeErrors(path)).length, (await python(path)).openpyxl.types]).toEqual([
      ownErrors.length,
      typesIn(2),
    ]);
    if (template === 'own')
      expect((await new ExcelJS.Workbook().xlsx.readFile(path)).worksheets[0].getCell('A1').numFmt).toBe(
        '0.0"x"',
      );
  }
  expect(() => maker.open('1MB.xlsx', { schema, template: 'old' })).toThrow('count from 1904');
});

test.each(['xlsx', 'parquet', 'xml'])(
  '%s opens at its least size, at odd sizes and with 1,000 columns',
  async (kind) => {
    const wide = Array.from(
      { length: 1000 },
      (_, i) => `c ${i}:${['bool?', 'name', 'date?', 'text', 'decimal?1'][i % 5]}`,
    );
    for (const [own, extra] of [
      [MIXED_SCHEMA, 0],
      [MIXED_SCHEMA, 77_777],
      ['bool?', 1001],
      [wide, 300_001],
    ]) {
      const path = saved(`${engine.recipe({ kind, schema: own }).minBytes + extra}.${kind}`, { schema: own });
      if (kind === 'xlsx') expect(await officeErrors(path)).toEqual([]);
      if (kind === 'xml') await quietly('xmllint', ['--noout', path]);
      const tables = Object.values(await python(path));
      expect(tables[0].rows.length).toBeGreaterThan(0);
      if (kind !== 'parquet') continue;
      const hyparquet = await npmReader('hyparquet');
      const rows = await hyparquet.parquetReadObjects({ file: await hyparquet.asyncBufferFromFile(path) });
      const arrow = (await npmReader('parquet-wasm')).readParquet(readFileSync(path));
      const [[counted]] = await duckdb(
        `SELECT count(*) FROM (SELECT DISTINCT row_number() OVER (), * FROM '${path}')`,
      );
      const counts = [
        rows.length,
        arrow.recordBatches().reduce((sum, { numRows }) => sum + numRows, 0),
        Number(counted),
      ];
      expect(counts).toEqual(Array(3).fill(tables[0].rows.length));
      expect(tables[1].rows).toEqual(tables[0].rows);
    }
  },
);

test("a workbook's ids go on from sheet to sheet, and its row numbers start again", async () => {
  const path = saved('100MB.xlsx', { schema: 'id,name,note:text?' }, await mounted(tmpfs(120)));
  await checkStructure(path);
  let id = 0;
  for (const number of [1, 2]) {
    const xml = await run('unzip', ['-p', path, `xl/worksheets/sheet${number}.xml`]);
    const rows = [...xml.matchAll(/<row r="(\d+)"><c r="A\1"><v>(\d+)<\/v><\/c><c r="B\1"/g)];
    expect(rows.filter((row, i) => Number(row[1]) !== i + 2 || Number(row[2]) !== ++id)).toEqual([]);
    expect(xml.length).toBeLessThan(100e6);
    expect(/ref="(.*?)"/.exec(xml)[1]).toEqual(`A1:C${rows.length + 1}`);
  }
});

test("DuckDB reads a job's files as one table, and joins two tables on their key", async () => {
  const { api, root } = await serverOn(tmpfs(100));
  const orders = {
    kind: 'parquet',
    schema: ['uuid', 'customer:int(1..5000)', { total: 'decimal(1..99.99)' }],
  };
  const job = await api.finish({
    directory: 'orders',
    content: orders,
    files: [{ size: { min: '1MB', max: '2MB' }, count: 6 }],
  });
  expect(job).toMatchObject({ state: 'succeeded', warnings: [] });
  const customers = saved('5000rows.csv', { schema: 'id,name,country' });
  const [[rows, uuids, files, keys]] = await duckdb(
    `SELECT count(*), count(DISTINCT uuid), count(DISTINCT filename), count(DISTINCT customer) FROM read_parquet('${root}/orders/*.parquet', filename = true)`,
  );
  const [[joined]] = await duckdb(
    `SELECT count(name) FROM '${root}/orders/*.parquet' JOIN '${customers}' c ON customer = c.id`,
  );
  expect([uuids, joined, files, keys]).toEqual([rows, rows, 6n, 5000n]);
});

test("the row groups' bounds are true, and a filter gives the same answer with and without them", async () => {
  const folder = await mounted(tmpfs(400));
  const path = saved('200MB.parquet', { schema }, folder);
  const groups = await duckdb(
    `SELECT row_group_num_rows, stats_min_value, stats_max_value FROM parquet_metadata('${path}') WHERE column_id = 0`,
  );
  let before = 0n;
  expect(groups.map(([, min, max]) => [min, max])).toEqual(
    groups.map(([rows]) => [String(before + 1n), String((before += rows))]),
  );
  expect(groups).toHaveLength(4);
  const edge = groups[0][2];
  const [[nulls]] = await duckdb(
    `SELECT sum(stats_null_count) FROM parquet_metadata('${path}') WHERE path_in_schema = 'note'`,
  );
  const filters = [
    `id BETWEEN ${edge} AND ${edge} + 1`,
    'amount >= 9999.9',
    'amount <= -98.9',
    'rate < -99990',
    "born <= DATE '1900-03-01'",
    `"at" >= '2030-12-31'`,
    'big > 99990000000000',
    'note IS NULL',
    'seen',
  ];
  const answers = async (settings) => {
    const counts = filters.map((filter) => `(SELECT count(*) FROM '${path}' WHERE ${filter})`);
    return (
      await duckdb(
        `${settings} SELECT ${counts}, (SELECT concat_ws(' ', min(big), max(rate), max("at")) FROM '${path}')`,
      )
    )[0];
  };
  const pruned = await answers('');
  expect(pruned).toEqual(
    await answers(`SET disabled_optimizers = 'filter_pushdown,statistics_propagation';`),
  );
  expect(pruned[0]).toBe(2n);
  expect(pruned[7]).toEqual(nulls);
  expect(pruned.includes(0n)).toBe(false);
});

// Tables load into a real database, and it refuses exactly the rows of the answer key.
import { join } from 'node:path';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { make } from '../support/content.js';
import { scratch, server } from '../support/fixtures.js';
import { startPostgres } from '../support/postgres.js';
import { run } from '../support/programs.js';

const { psql, stop } = await startPostgres();
afterAll(stop);

/** Each column's type in the schema, and in SQL. */
const COLUMNS = {
  id: ['serial', 'serial PRIMARY KEY'],
  token: ['uuid', 'uuid NOT NULL UNIQUE'],
  name: ['name', 'varchar(47) NOT NULL'],
  email: ['email', "varchar(62) NOT NULL UNIQUE CHECK (email ~ '^[a-z0-9.]+@example\\.(com|net|org)$')"],
  company: ['company?', 'varchar(35)'],
  street: ['street', 'varchar(38) NOT NULL'],
  postcode: ['postcode', "char(5) NOT NULL CHECK (postcode ~ '^[0-9]{5}$')"],
  country: ['country', 'text NOT NULL'],
  code: ['countryCode', 'char(2) NOT NULL'],
  manager: ['int(1..500)', 'integer NOT NULL REFERENCES managers'],
  sku: ['pattern(AA-####)', "text NOT NULL CHECK (sku ~ '^[A-Z]{2}-[0-9]{4}$')"],
  status: ['oneOf(active*80|trial*15|gone*5)', "text NOT NULL CHECK (status IN ('active', 'trial', 'gone'))"],
  title: ['VARCHAR(12)', 'varchar(12) NOT NULL'],
  rate: ['DECIMAL(4,2)', 'decimal(4,2) NOT NULL'],
  visits: ['smallint', 'smallint NOT NULL'],
  born: ['date(1950..2005)', 'date NOT NULL'],
  created: ['timestamptz', 'timestamptz NOT NULL'],
  updated: ['after(created)?0.3', 'timestamptz CHECK (updated >= created)'],
};
const schema = Object.entries(COLUMNS)
  .map(([header, [type]]) => `${header}:${type}`)
  .join();
const SIX = 'type,range,duplicate,columns,quote,encoding';

async function sql(script) {
  const { stdout, stderr } = await psql(script);
  expect(stderr).toBe('');
  return stdout.trim();
}

beforeEach(() =>
  sql(`SET client_min_messages = error; DROP TABLE IF EXISTS customers, managers;
CREATE TABLE managers (id integer PRIMARY KEY, name text NOT NULL);
CREATE TABLE customers (${Object.entries(COLUMNS).map(([header, [, type]]) => `${header} ${type}`)});
COPY managers FROM STDIN (FORMAT csv, HEADER);
${make('500rows.csv', { schema: 'id,name', eol: 'lf' })}\\.\n`),
);

test('50 MB loads with COPY, under keys, lengths and checks', async () => {
  const api = await server();
  const path = join(scratch(), 'customers.csv');
  await run('curl', ['-fsSo', path, `${api.url}/v1/content/50MB.csv?${new URLSearchParams({ schema })}`]);
  await sql(`\\copy customers FROM '${path}' (FORMAT csv, HEADER)`);
  const rows = Number.parseInt(await run('wc', ['-l', path])) - 1;
  expect(rows).toBeGreaterThan(200_000);
  const counts = 'count(*), count(DISTINCT manager), count(DISTINCT (country, code)) - count(DISTINCT code)';
  expect(await sql(`SELECT ${counts} FROM customers`)).toBe(`${rows}|500|0`);
});

/** What loads one line of a file. */
const LOADERS = {
  csv: (line) => `COPY customers FROM STDIN (FORMAT csv);\n${line}\n\\.\r`,
  tsv: (line) => `COPY customers FROM STDIN (FORMAT csv, DELIMITER E'\\t');\n${line}\n\\.`,
  ndjson: (line) => `INSERT INTO customers SELECT * FROM json_populate_record(NULL::customers, $$${line}$$);`,
};

test.each([
  ['csv', { badRows: '2%' }, 4],
  ['csv', { badRows: 300, defects: SIX }, 6],
  ['tsv', { badRows: 300, defects: SIX }, 6],
  ['ndjson', { badRows: 200, defects: SIX }, 6],
])('of a %s with %j, it refuses the rows of the key and takes all others', async (kind, options, defects) => {
  const api = await server();
  const name = `2MB.${kind}?${new URLSearchParams({ schema, ...options })}`;
  const lines = (await api.call(`/v1/content/${name}`)).body.toString('latin1').split('\n').slice(0, -1);
  const key = String((await api.call(`/v1/bad-rows/${name}`)).body)
    .trim()
    .split('\n')
    .map(JSON.parse);
  const first = kind === 'ndjson' ? 0 : 1;
  const script = lines.map((line, i) => `\\warn line ${i + 1}\n${LOADERS[kind](line)}\n`).slice(first);
  const { stderr } = await psql(Buffer.from(script.join(''), 'latin1'));
  expect(stderr.match(/(?<=^line )\d+(?=\nERROR)/gm).map(Number)).toEqual(key.map(({ line }) => line));
  expect(new Set(key.map(({ defect }) => defect)).size).toBe(defects);
  expect(Number(await sql('SELECT count(*) FROM customers'))).toBe(lines.length - first - key.length);
});

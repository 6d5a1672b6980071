import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Assets } from '../../../src/content/assets/assets.js';
import { Engine } from '../../../src/content/engine.js';
import { RowLayout } from '../../../src/content/tables/typed/row-layout.js';
import { buildSchema } from '../../../src/content/tables/typed/schema.js';
import { readSchema } from '../../../src/content/tables/typed/syntax.js';
import { TYPE_NAMES } from '../../../src/content/tables/typed/type-names.js';
import { buildDictionary } from '../../../src/content/text/dictionary.js';
import { finish } from '../../../src/runtime/steps.js';
import { GB, MB, MIXED_SCHEMA, engine, make, read } from '../../support/content.js';
import { TEXT_READERS, asGiven } from '../../support/tables.js';

const within = (min, max) => (value) => value >= min && value <= max;
const matching = (pattern) => (value) => pattern.test(value);
const ordered = (item) => fc.tuple(item, item).map((ends) => ends.sort((a, b) => a - b));
const wholeNumbers = fc.oneof(
  fc.integer({ min: -120, max: 1200 }),
  fc.integer({ min: -999e12, max: 999e12 }),
);
const seconds = fc.integer({ min: -2_208_988_800, max: 32_503_679_999 });
const isoOf = (second) => `${new Date(1000 * second).toISOString().slice(0, 19)}Z`;
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const awkwardText = fc.string({
  unit: fc.constantFrom(...'ab7 ,;:|()?"\'<&\\=-_\t\né東😀'),
  minLength: 1,
  maxLength: 9,
});
const PLACEHOLDERS = { '#': /\d/, A: /[A-Z]/, a: /[a-z]/ };
const NAME = /^\p{L}[\p{L} .'-]*$/u;

function passesLuhn(digits) {
  const sum = [...digits]
    .reverse()
    .reduce((sum, digit, i) => sum + (i % 2 ? [0, 2, 4, 6, 8, 1, 3, 5, 7, 9][digit] : +digit), 0);
  return sum % 10 === 0;
}

const fixed = (text, holds) => fc.constant({ text, holds });

/** For each type: its text with drawn arguments, and what each of its values must be. */
const TYPES = {
  id: fc.constantFrom(0, 1, 95, 99_999_999_990).map((first) => ({
    text: `id(${first})`,
    holds: (value, row) => value === String(first + row),
  })),
  uuid: fixed('uuid', matching(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)),
  int: ordered(wholeNumbers).map(([min, max]) => ({
    text: `int(${min}..${max})`,
    holds: (value) => String(Number(value)) === value && within(min, max)(Number(value)),
  })),
  decimal: fc.tuple(ordered(wholeNumbers), fc.integer({ min: 1, max: 9 })).map(([[min, max], places]) => {
    const textOf = (units) =>
      (units < 0 ? '-' : '') +
      String(Math.abs(units))
        .padStart(places + 1, '0')
        .replace(new RegExp(`(\\d{${places}})$`), '.$1');
    const holds = (value) => {
      const units = Number(value.replace('.', ''));
      return textOf(units) === value && within(min, max)(units);
    };
    return { text: `decimal(${textOf(min)}..${textOf(max)})`, holds };
  }),
  bool: fixed('bool', matching(/^(true|false)$/)),
  oneOf: fc.array(awkwardText, { minLength: 1, maxLength: 5 }).map((values) => ({
    text: `oneOf(${values.map(quoted).join('|')})`,
    holds: (value) => values.includes(value),
  })),
  pattern: fc
    .array(
      fc.oneof(
        fc.constantFrom('#', 'A', 'a'),
        fc.constantFrom(...'-7 ,"<&=_xé😀#Aa\\').map((sign) => `\\${sign}`),
      ),
      {
        minLength: 1,
        maxLength: 9,
      },
    )
    .map((parts) => ({
      text: `pattern(${quoted(parts.join(''))})`,
      holds: (value) =>
        [...value].length === parts.length &&
        [...value].every((sign, i) => PLACEHOLDERS[parts[i]]?.test(sign) ?? parts[i] === `\\${sign}`),
    })),
  date: ordered(seconds).map((ends) => {
    const [min, max] = ends.map((end) => isoOf(end).slice(0, 10));
    return {
      text: `date(${min}..${max})`,
      holds: (value) => new Date(value).toISOString().startsWith(`${value}T`) && within(min, max)(value),
    };
  }),
  timestamp: ordered(seconds).map((ends) => {
    const [min, max] = ends.map(isoOf);
    return {
      text: `timestamp(${min}..${max})`,
      holds: (value) => isoOf(Date.parse(value) / 1000) === value && within(min, max)(value),
    };
  }),
  firstName: fixed('firstName', matching(NAME)),
  lastName: fixed('lastName', matching(NAME)),
  name: fixed('name', (value) => NAME.test(value) && /\S \S/.test(value)),
  email: fixed('email', matching(/^[a-z]+\.[a-z]+\.[\da-z]{10}@example\.(com|net|org)$/)),
  phone: fixed('phone', matching(/^[2-9]\d\d-555-01\d\d$/)),
  company: fixed('company', (value) => NAME.test(value) && /\S [A-Z]\w+$/.test(value)),
  street: fixed('street', matching(/^[1-9]\d{0,2} \p{L}[\p{L} .'-]* [A-Z][a-z]+$/u)),
  postcode: fixed('postcode', matching(/^\d{5}$/)),
  city: fixed('city', matching(NAME)),
  country: fixed('country', matching(NAME)),
  countryCode: fixed('countryCode', matching(/^[A-Z]{2}$/)),
  url: fixed('url', matching(/^https:\/\/[a-z]+\.example\.(com|net|org)\/[a-z]*$/)),
  ipv4: fixed('ipv4', matching(/^(192\.0\.2|198\.51\.100|203\.0\.113)\.([1-9]\d?|1\d\d|2[0-4]\d|25[0-4])$/)),
  card: fixed('card', (value) => /^\d{16}$/.test(value) && passesLuhn(value)),
  word: fixed('word', matching(/^[a-z]+$/)),
  text: ordered(fc.integer({ min: 1, max: 400 })).map(([min, max]) => ({
    text: `text(${min}..${max})`,
    holds: (value) => /^[a-z]+( [a-z]+)*$/.test(value) && within(min, max)(value.length),
  })),
};

const columns = fc
  .tuple(awkwardText, fc.oneof(...Object.values(TYPES)), fc.constantFrom(0, 0, 0.1, 0.5, 0.99, 1))
  .map(([header, type, share]) => ({ header, ...type, share: type.text.startsWith('id') ? 0 : share }));
const schemas = fc.uniqueArray(columns, { minLength: 1, maxLength: 7, selector: ({ header }) => header });
const textOf = (schema) =>
  schema.map(({ header, text, share }) => `${quoted(header)}:${text}?${share}`).join();

function expectTable([headers, ...rows], schema) {
  expect(headers).toEqual(schema.map(({ header }) => header));
  expect(rows.length).toBeGreaterThan(0);
  const isRight = (value, { holds, share }, row) =>
    value === null ? share > 0 : share < 1 && holds(value, row);
  const wrong = rows.filter(
    (row, i) => row.length !== schema.length || row.some((value, j) => !isRight(value, schema[j], i)),
  );
  expect(wrong).toEqual([]);
}

test('these tests draw every type, but for the one that links.test.ts does', () =>
  expect(Object.keys(TYPES)).toEqual(TYPE_NAMES.filter((name) => name !== 'after')));

test.each(Object.keys(TEXT_READERS))(
  '%s has any size, in whole rows whose values keep to their types',
  (kind) => {
    fc.assert(
      fc.property(schemas, fc.oneof(fc.nat(200), fc.nat(60_000)), fc.nat(), (schema, extra, seed) => {
        const parameters = { kind, schema: textOf(schema), ...asGiven(kind) };
        let size = engine.recipe(parameters).minBytes + extra;
        try {
          engine.open(String(size), parameters);
        } catch (error) {
          expect([kind, error.message]).toEqual([
            expect.stringMatching(/^[ct]sv$/),
            expect.stringContaining('varying width'),
          ]);
          size = error.figures.nearestBytes;
        }
        const bytes = make(size, { ...parameters, seed });
        expect(bytes.length).toBe(size);
        expectTable(TEXT_READERS[kind](bytes), schema);
      }),
      { numRuns: kind === 'csv' ? 200 : 30 },
    );
  },
);

test('a row count gives the same values in every text format', () => {
  fc.assert(
    fc.property(
      schemas,
      fc.oneof({ arbitrary: fc.nat(40), weight: 5 }, { arbitrary: fc.constant(4200), weight: 1 }),
      (schema, extra) => {
        const [first, ...others] = Object.entries(TEXT_READERS).map(([kind, reader]) =>
          reader(make(`${1 + extra}rows.${kind}`, { schema: textOf(schema), ...asGiven(kind) })),
        );
        expect(first).toHaveLength(2 + extra);
        expectTable(first, schema);
        for (const other of others) expect(JSON.stringify(other)).toBe(JSON.stringify(first));
      },
    ),
    { numRuns: 15 },
  );
});

test.each(['1PB', '123456789012345'])(
  'the last rows of %s.csv are whole and in range, and their ids follow on',
  (size) => {
    const content = engine.open(`${size}.csv`, { schema: 'id,n:int(-5..100000)?,name,date' });
    const lines = String(read(content, content.size - 600_000)).split('\r\n');
    const rows = lines.slice(1, -1).map((line) => line.split(','));
    const isRight = ([id, n, name, date], i) =>
      Number(id) === Number(rows[0][0]) + i &&
      within(-5, 100_000)(Number(n)) &&
      NAME.test(name) &&
      /^20[12]\d-\d\d-\d\d$/.test(date);
    expect([lines.at(-1), rows.filter((row, i) => !isRight(row, i))]).toEqual(['', []]);
  },
);

test.each(TYPE_NAMES)('1,000 columns of %s read the same from any offset', (type) => {
  const special = { id: 'id', oneOf: 'oneOf(a|bc)?', pattern: 'pattern(A#)?', after: 'after(c0)' };
  const column = (i) => (type === 'after' && i === 0 ? 'date' : (special[type] ?? `${type}?`));
  const schema = Array.from({ length: 1000 }, (_, i) => `c${i}:${column(i)}`);
  const content = engine.open('300rows.csv', { schema });
  const whole = read(content);
  const rows = String(whole).split('\r\n').slice(0, -1);
  expect(rows.map((row) => row.split(',').length)).toEqual(Array(301).fill(1000));
  const start = Math.floor(0.7 * content.size);
  expect(read(content, start, 9999).equals(whole.subarray(start, start + 9999))).toBe(true);
});

describe('words and texts from a list of your own', () => {
  const words = ['straße', 'λόγος', '東京都', '😀😀😀😀', 'r&d', 'say"so"', 'a,b', '=1+1', '_x0041_'];
  const dictionary = buildDictionary('own', words);
  const own = new Engine(
    new Assets([{ info: { name: 'own', type: 'dictionary' }, readings: { words: dictionary } }]),
  );
  const parameters = { dictionary: 'own', schema: 'word,short:text(1..2),exact:text(10..10),text(0..300)' };

  test.each(Object.keys(TEXT_READERS))('are counted in characters, and stay text in %s', (kind) => {
    const bytes = make(`200KB.${kind}`, { ...parameters, ...asGiven(kind) }, own);
    const [, ...rows] = TEXT_READERS[kind](bytes);
    const lengthsIn = (column) => rows.map((row) => [...(row[column] ?? '')].length);
    expect([bytes.length, new Set(rows.map(([word]) => word))]).toEqual([200 * 1024, new Set(words)]);
    expect([new Set(lengthsIn(1)), new Set(lengthsIn(2))]).toEqual([new Set([1, 2]), new Set([10])]);
    expect([Math.min(...lengthsIn(3)), Math.max(...lengthsIn(3))]).toEqual([0, 300]);
  });
});

test('a list of very short words makes texts of every length', () => {
  const readings = { words: buildDictionary('own', ['a', 'b']) };
  const own = new Engine(new Assets([{ info: { name: 'own', type: 'dictionary' }, readings }]));
  const [, ...rows] = TEXT_READERS.csv(make('200rows.csv', { dictionary: 'own', schema: 'text(1..4)' }, own));
  expect(new Set(rows.map(([text]) => text.length))).toEqual(new Set([1, 2, 3, 4]));
});

test('csv writes signs and signed numbers as they are given', () => {
  const schema = '-:oneOf(+15550100),+1:oneOf(+),c:oneOf(-1.5e3),d:oneOf(-)';
  for (const escapeFormulas of [undefined, true, false])
    expect(String(make('1rows.csv', { schema, escapeFormulas }))).toBe(
      '-,+1,c,d\r\n+15550100,+,-1.5e3,-\r\n',
    );
});

test.each(['=h:int', 'a:oneOf(x|@x)', 'a:oneOf(+1-555)', 'a:oneOf(-x)', 'a:oneOf(=)'])(
  'csv and tsv refuse the formula in %s until they are told what to do',
  (schema) => {
    for (const kind of ['csv', 'tsv'])
      expect(() => make(`1rows.${kind}`, { schema })).toThrow(/column 1 .* escapeFormulas to true .* false/);
  },
);

test('csv escapes formulas on request, and quotes only the columns that need it', () => {
  const schema = '=h:oneOf(@x),n:oneOf(-1),"a;b":oneOf(x y),t:timestamp(2020-01-01T00:00..2020-01-01T00:00)';
  expect(String(make('1rows.csv', { schema, delimiter: ';', bom: true, escapeFormulas: true }))).toBe(
    `\ufeff'=h;n;"a;b";t\r\n'@x;-1;x y;2020-01-01T00:00:00Z\r\n`,
  );
  expect(String(make('1rows.csv', { schema, delimiter: ':', eol: 'lf', escapeFormulas: false }))).toBe(
    `=h:n:a;b:t\n@x:-1:x y:"2020-01-01T00:00:00Z"\n`,
  );
});

test('xml keeps a header in any script that is a valid name', () => {
  const headers = ['なまえ', 'データ', '이름', 'שם', 'नाम'];
  const text = String(make('1rows.xml', { schema: headers.map((header) => `${header}:int`) }));
  expect(text.match(/(?<=<\/)[^>]+/g)).toEqual([...headers, 'record', 'records']);
});

test('uuids are distinct within a file and across seeds', () => {
  const uuids = ['job/1', 'job/2', 'job/3'].flatMap((seed) =>
    String(make('50000rows.csv', { schema: 'a:uuid,b:uuid', seed })).match(/[\da-f-]{36}/g),
  );
  expect(new Set(uuids).size).toBe(300_000);
});

test('the footer of a Parquet file stays under 15 MB, or gets a warning', () => {
  const footerOf = (name, parameters) => {
    const content = engine.open(name, parameters);
    return { bytes: read(content, content.size - 8, 4).readUInt32LE(), warning: content.warning ?? '' };
  };
  const wide = (count) => ({ schema: Array.from({ length: count }, (_, i) => `column${i}:decimal?`) });
  for (const footer of [
    footerOf('100GB.parquet', { columns: 200 }),
    footerOf(`${500 * GB}.parquet`, wide(1000)),
  ]) {
    expect(footer.bytes).toBeGreaterThan(15 * MB);
    expect(footer.warning).toContain('Trino');
  }
  for (const footer of [
    footerOf('100GB.parquet', wide(200)),
    footerOf('1TB.parquet', { schema: MIXED_SCHEMA }),
  ]) {
    expect(footer.bytes).toBeLessThanOrEqual(15 * MB);
    expect(footer.warning).not.toContain('Trino');
  }
});

function valuesOf(schema, rows = 20_000) {
  return TEXT_READERS.csv(make(`${rows}rows.csv`, { schema }))
    .slice(1)
    .flat();
}

test('a card is one of the few numbers that are published for tests', () => {
  const cards = new Set(valuesOf('card'));
  expect(cards.size).toBe(12);
  expect([...cards]).toEqual(
    expect.arrayContaining(['4242424242424242', '4111111111111111', '5555555555554444']),
  );
});

test('weights set how often a value comes', () => {
  const values = valuesOf('s:oneOf(active*80|trial*15|"a*5"*4.5|gone*0.5)', 100_000);
  const shares = ['active', 'trial', 'a*5', 'gone'].map(
    (own) => values.filter((value) => value === own).length / 1000,
  );
  expect(shares).toEqual([80, 15, 4.5, 0.5].map((share) => expect.closeTo(share, 0)));
  expect(shares[3]).toBeGreaterThan(0.3);
});

test('a pattern reaches every character, and is text in every format', () => {
  const values = valuesOf('p:pattern(#Aa)');
  expect([0, 1, 2].map((at) => new Set(values.map((value) => value[at])).size)).toEqual([10, 26, 26]);
  expect(new Set(valuesOf('p:pattern(###)')).size).toBe(1000);
  expect(JSON.parse(make('1rows.ndjson', { schema: 'p:pattern(00###),postcode' }))).toEqual({
    p: expect.stringMatching(/^00\d{3}$/),
    postcode: expect.stringMatching(/^\d{5}$/),
  });
});

test.each([
  ['VARCHAR(255)', /^.{1,255}$/],
  ['varchar(3)', /^.{1,3}$/],
  ['character varying(4000)', /^.{1,255}$/],
  ['char(20)', /^.{20}$/],
  ['char', /^.$/],
  ['DECIMAL(4,2)', /^\d{1,2}\.\d\d$/],
  ['numeric(2, 2)', /^0\.\d\d$/],
  ['numeric(3)', /^\d{1,3}$/],
  ['decimal(38,10)', /^\d{1,6}\.\d{9}$/],
  ['smallint', { test: within(0, 32_767) }],
  ['tinyint', { test: within(0, 127) }],
  ['serial', { test: within(1, 20_000) }],
  ['timestamptz', /^20\d\d-\d\d-\d\dT\d\d:\d\d:\d\dZ$/],
])('%s gives values that such a column takes', (type, form) => {
  expect(valuesOf(`a:${type}`).filter((value) => !form.test(value))).toEqual([]);
});

test("the docs give each listed type's longest value", () => {
  const rows = [...readFileSync('docs/tables.md', 'utf8').matchAll(/^\| `(\w+)` +\|.*\| (\d+) +\|$/gm)];
  const schema = finish(
    buildSchema(readSchema(rows.map(([, type]) => type).join()), buildDictionary('english', ['a']), {}),
  );
  const tokens = schema.columns.map((column) => ({ column, open: '', close: '', nil: '' }));
  const { longestBytes } = finish(RowLayout.build(schema, { encoding: 'field', tokens }));
  expect([rows.length > 15, longestBytes]).toEqual([true, rows.map(([, , bytes]) => Number(bytes))]);
});

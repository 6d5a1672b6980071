// Columns that are made from others: emails from names, codes from countries, and `after`.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { engine, make, read } from '../../support/content.js';
import { TEXT_READERS } from '../../support/tables.js';

const ascii = (name) =>
  name
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .normalize('NFD')
    .replace(/[^a-z]/g, '');
const letters = (email) => email.split('.').slice(0, 2).join('');
const timeIn = (first, last) => (value) => value >= first && value <= last;

function objectsOf(name, parameters) {
  const [headers, ...rows] = TEXT_READERS[name.split('.')[1]](make(name, parameters));
  return rows.map((row) => Object.fromEntries(headers.map((header, i) => [header, row[i]])));
}

const codes = new Map(
  objectsOf('20000rows.csv', { schema: 'country,countryCode' }).map(({ country, countryCode }) => [
    country,
    countryCode,
  ]),
);

/** The columns that a schema may have, and what must hold for a row in which all the named ones have a value. */
const COLUMNS = {
  firstName: 'firstName',
  lastName: 'lastName',
  email: 'email',
  work: 'email',
  country: 'country',
  code: 'countryCode',
  created: 'timestamp(2020..2021)',
  updated: 'after(created)',
  closed: 'after(updated)',
  seen: 'after(created)',
  n: 'int',
};
const RULES = [
  [['firstName', 'email'], (name, email) => email.split('.')[0] === ascii(name)],
  [['lastName', 'email'], (name, email) => email.split('.')[1] === ascii(name)],
  [['lastName', 'work'], (name, email) => email.split('.')[1] === ascii(name)],
  [['email', 'work'], (email, work) => email !== work],
  [['country', 'code'], (country, code) => codes.get(country) === code],
  ...[
    ['created', 'updated'],
    ['updated', 'closed'],
    ['created', 'closed'],
    ['created', 'seen'],
  ].map((pair) => [pair, (earlier, later) => timeIn(earlier, '2021-12-31T23:59:59Z')(later)]),
];

const schemas = fc
  .tuple(
    fc.shuffledSubarray(Object.keys(COLUMNS), { minLength: 1 }),
    fc.array(fc.constantFrom(0, 0, 0.1, 0.6, 1), { minLength: 13, maxLength: 13 }),
  )
  .map(([headers, shares]) => {
    const needed = headers.includes('closed')
      ? ['updated', 'created']
      : headers.some((header) => /updated|seen/.test(header))
        ? ['created']
        : [];
    return [...new Set([...headers, ...needed])].map(
      (header, i) => `${header}:${COLUMNS[header]}?${shares[i]}`,
    );
  });

function brokenRows(rows) {
  return rows.filter((row) =>
    RULES.some(
      ([headers, holds]) =>
        headers.every((header) => row[header]) && !holds(...headers.map((header) => row[header])),
    ),
  );
}

test('the rules below can fail', () => {
  const [first, second] = objectsOf('2rows.csv', {
    schema: Object.entries(COLUMNS).map((pair) => pair.join(':')),
  });
  for (const change of [{ email: second.email }, { code: second.code }, { closed: '2019-01-01T00:00:00Z' }])
    expect(brokenRows([first, { ...first, ...change }])).toHaveLength(1);
});

test('linked columns agree at any size, in any order and with any nulls', () => {
  fc.assert(
    fc.property(
      schemas,
      fc.constantFrom('csv', 'ndjson'),
      fc.nat(300_000),
      fc.nat(),
      (schema, kind, extra, seed) => {
        const parameters = { kind, schema: [...schema, 'text'], seed };
        const size = engine.recipe({ kind, schema: parameters.schema }).minBytes + extra;
        expect(make(size, parameters).length).toBe(size);
        expect(brokenRows(objectsOf(`${size}.${kind}`, parameters))).toEqual([]);
      },
    ),
    { numRuns: 60 },
  );
});

test('every text format has the same linked values', () => {
  fc.assert(
    fc.property(schemas, fc.constantFrom(1, 30, 4200), (schema, rows) => {
      const [first, ...others] = Object.keys(TEXT_READERS).map((kind) =>
        JSON.stringify(objectsOf(`${rows}rows.${kind}`, { schema })),
      );
      for (const other of others) expect(other).toBe(first);
    }),
    { numRuns: 6 },
  );
});

test('they agree in the last rows of 1 PB', () => {
  const schema = Object.entries(COLUMNS).map(([header, type]) => `${header}:${type}?0.05`);
  const content = engine.open('1PB.csv', { schema });
  const lines = String(read(content, content.size - 900_000))
    .split('\r\n')
    .slice(1, -1);
  const rows = lines.map((line) =>
    Object.fromEntries(line.split(',').map((cell, i) => [Object.keys(COLUMNS)[i], cell])),
  );
  expect([rows.length > 4096, brokenRows(rows)]).toEqual([true, []]);
});

test('an email belongs to the nearest name before it, or else after it', () => {
  const rows = objectsOf('3000rows.csv', { schema: 'early:email,buyer:name,b:email,seller:name,s:email' });
  const agrees = (email, name) => letters(email) === ascii(name);
  expect(
    rows.filter(
      ({ early, buyer, b, seller, s }) => !(agrees(early, buyer) && agrees(b, buyer) && agrees(s, seller)),
    ),
  ).toEqual([]);
  expect(rows.some(({ buyer }) => /\P{ASCII}/u.test(buyer))).toBe(true);
});

test.each(['email', 'name,email?'])('no email comes twice in a million rows of %s', (schema) => {
  const emails = make('1000000rows.csv', { schema })
    .toString('latin1')
    .match(/[\w.]+@[\w.]+/g);
  expect([emails.length > 890_000, new Set(emails).size]).toEqual([true, emails.length]);
});

test('each country has the code that Unicode knows it by', () => {
  const names = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
  const words = (name) => ascii(name.replace(/\b(Saint|St|and|the|of)\b/g, ''));
  const others = [...codes].filter(([country, code]) => words(country) !== words(names.of(code)));
  expect(new Set(codes.values()).size).toBe(codes.size);
  // These go by another name there, such as Russia for the Russian Federation.
  expect(
    others
      .map(([, code]) => code)
      .sort()
      .join(' '),
  ).toBe('BN CD CG HK HM KG KP KR LA LY MM MO PS RU SY TR UM US');
});

test('after spreads over the rest of the range, and a date stays a date', () => {
  const rows = objectsOf('5000rows.csv', { schema: 'a:date(2020-01-01..2020-01-03),b:after(a)' });
  expect([...new Set(rows.map(({ a, b }) => a.at(-1) + b.slice(8)))].sort()).toEqual([
    '101',
    '102',
    '103',
    '202',
    '203',
    '303',
  ]);
});

test.each([
  ['a:date,b:after(c)', /column 2 \("b"\): "c" is not the header of a date .* such as "a"/],
  ['a:int,b:after(a)', /column 2 .* Add one, as in created:date/],
  ['a:after(b),b:after(a)', /column 1 .*comes after itself/],
  [
    ['a:date', ...Array.from({ length: 9 }, (_, i) => `b${i}:after(a)?`)],
    /column 1 .*the most is 8. Leave out a \?/,
  ],
])('%s is refused with its column and the cure', (schema, message) => {
  expect(() => make('1rows.csv', { schema })).toThrow(message);
});

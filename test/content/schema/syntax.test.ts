import { expect, test } from 'vitest';
import { engine, make } from '../../support/content.js';

const table = (schema) => String(make('20rows.ndjson', { schema }));

test.each([
  [' id , Name : NAME ,', 'id,Name:name'],
  [
    'a:first_name, b:Last Name, c:integer, d:Boolean, e:one_of(x|y), f:DateTime',
    'a:firstName,b:lastName,c:int,d:bool,e:oneOf(x|y),f:timestamp',
  ],
  ['first_name,Email?', 'first_name:firstName,Email:email?0.1'],
  ['id\r\nname\r\n', 'id,name'],
  ['a:int ( 1 .. 1,000 ) ? 30%', 'a:int(1..1000)?0.3'],
  ['a:int(1...5),b:int(1 to 5),c:int(..5),d:int()', 'a:int(1..5),b:int(1..5),c:int(0..5),d:int'],
  ["a:oneOf( x | y ),b:oneOf(x, y),c:oneOf('x'|'y')", 'a:oneOf(x|y),b:oneOf(x|y),c:oneOf(x|y)'],
  [
    'date(2020..2021),timestamp(2020-01-01..2020-01-31)',
    'date(2020-01-01..2021-12-31),timestamp(2020-01-01T00:00:00Z..2020-01-31T23:59:59Z)',
  ],
  ['a:oneOf(x * 80% | y * 20%)', 'a:oneOf(x*80|y*20)'],
  ['Created At:date,b:AFTER( Created At )', '"Created At":date,b:after("Created At")'],
  ['decimal(0..5)', 'decimal(0.00..5.00)'],
  [['id', 'Price, net:decimal', { 'a:b': 'date?' }], 'id,"Price, net":decimal,"a:b":date?'],
])('%j is read as %s', (typed, plain) => expect(table(typed)).toBe(table(plain)));

test('a header or a value may be any text', () => {
  const schema = `Price (EUR):oneOf(O'Brien),Active?:oneOf(5" disk),"a,b:c|d(":oneOf("x|y)"),'it''s':oneOf(a:b),名前:oneOf(" ")`;
  expect(JSON.parse(make('1rows.ndjson', { schema }))).toEqual({
    'Price (EUR)': "O'Brien",
    'Active?': '5" disk',
    'a,b:c|d(': 'x|y)',
    "it's": 'a:b',
    名前: ' ',
  });
});

test.each([
  ['id,amount', /column 2 \("amount"\): "amount" is not a type/],
  ['id,a:money', /column 2 \("a"\): "money" is not a type/],
  ['a:int(9..1)', /column 1 .*runs backwards/],
  ['a:int(1-5)', /column 1 .*not a range/],
  ['a:decimal(2,10)', /column 1 .*a precision and a smaller scale/],
  ['s:oneOf(active:80|trial:15)', /column 1 \("s"\).* active\*80 .* "active:80" in double quotes/],
  ['s:oneOf(a*0|b)', /column 1 .*must be above 0/],
  ['zip:int(00501..00999)', /column 1 \("zip"\).*leading zeros.*pattern\(#####\)/],
  ['a:smallint(0..40000)', /column 1 .*-32768 to 32767. Use int/],
  ['a:char(0)', /column 1 .*at least 1/],
  ['a:pattern', /column 1 .*needs a form/],
  ['a:pattern(#\\)', /column 1 .*ends in a backslash/],
  ['a:int(1.5..3)', /column 1 .*not a whole number/],
  ['a:int(0..9223372036854775807)', /column 1 .*more than 15 digits/],
  ['a:decimal(0..0.0000000001)', /column 1 .*the most is 9/],
  ['a:int(x..y)', /column 1 .*"x" is not a number/],
  ['a:date(2021-02-30..2022)', /column 1 .*not a date/],
  ['a:text(1..40000)', /column 1 .*0 to 32767 characters/],
  ['a:oneOf', /column 1 .*a value is missing/],
  ['a:oneOf(x||y)', /column 1 .*a value is missing/],
  ['a:oneOf(x|y,b:int', /column 1 .*missing bracket/],
  ['a:email(x)', /column 1 .*takes nothing in brackets/],
  ['id?', /column 1 .*never null/],
  ['a:int?1.5', /column 1 .*no share of nulls/],
  ['a:b:int', /column 1 .*two colons/],
  [':int', /column 1 .*its header/],
  ['a\0:int', /column 1 .*U\+0000/],
  ['name,name', /column 2 .*an earlier column has the header "name"/],
  [' , ', /0 columns/],
  [Array.from({ length: 1001 }, (_, i) => `c${i}:int`).join(), /1001 columns/],
])('a wrong schema is refused with its column, the cause and the types (%#)', (schema, cause) => {
  expect(() => table(schema)).toThrow(cause);
  expect(() => table(schema)).toThrow(/^schema: .* The types are: id, uuid, int, .* text\.$/s);
});

test('options that a schema would leave idle are refused, or get a warning', () => {
  expect(() => make('1MB.csv', { schema: 'id', columns: 10 })).toThrow('schema does not go with columns');
  expect(() => make('1MB.xlsx', { schema: 'text', needle: 'zebra' })).toThrow(
    'schema does not go with needle',
  );
  expect(engine.open('1MB.csv', { schema: 'name', dictionary: 'lorem' }).warning).toContain('has no effect');
  expect(engine.open('1MB.csv', { schema: 'word', dictionary: 'lorem' }).warning).toBeUndefined();
});

test('a row has a limit', () => {
  expect(() => table(Array.from({ length: 9 }, (_, i) => `c${i}:text(1..32767)`))).toThrow(
    'the most is 256KB',
  );
});

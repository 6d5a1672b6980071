import { totalmem } from 'node:os';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseName } from '../../src/content/name.js';
import { BallastError } from '../../src/errors.js';
import { decodeText } from '../../src/runtime/decode-text.js';
import { formatDate, parseDate } from '../../src/units/date.js';
import { parseDuration } from '../../src/units/duration.js';
import { DEFAULT_RESERVE, parseReserve, reserveBytesOf } from '../../src/units/reserve.js';
import { parseRate, parseSize, sizeLabel } from '../../src/units/size.js';

describe('sizes', () => {
  test.each([
    ['104857600', 104857600],
    ['18B', 18],
    ['100K', 102400],
    ['1.5MB', 1572864],
    ['100 mb', 104857600],
    ['10Gi', 10737418240],
    ['2TiB', 2199023255552],
    ['1e6', 1000000],
    ['1_000_000', 1000000],
    ['1,048,576', 1048576],
    ['1,5MB', 1572864],
    ['1PB', 1125899906842624],
    ['0', 0],
    ['0.1KB', 102],
    ['1.9', 1],
    [5000, 5000],
  ])('%s is %d bytes', (text, bytes) => expect(parseSize(text)).toBe(bytes));

  test.each([
    ['1KB', 1000],
    ['1KiB', 1024],
    ['1.1GB', 1100000000],
    ['4.35MB', 4350000],
  ])('with si, %s is %d bytes', (text, bytes) => expect(parseSize(text, 'si')).toBe(bytes));

  test.each([
    ['1,500MB', /ambiguous/],
    ['100Mbit', /no size/],
    ['-1', /negative/],
    ['9PB', /too large/],
    ['1e999', /too large/],
    ['', /not a size/],
    ['MB', /not a size/],
    ['1.2.3', /not a size/],
    ['0x10', /not a size/],
    ['5XB', /unknown unit/],
  ])('"%s" is refused', (text, cause) => expect(() => parseSize(text)).toThrow(cause));

  test('a label reads back as the same size', () => {
    const sizes = fc.tuple(fc.nat(8000), fc.nat(4), fc.constantFrom('binary', 'si'));
    fc.assert(
      fc.property(sizes, ([count, power, units]) => {
        const bytes = count * (units === 'si' ? 1000 : 1024) ** power;
        expect(parseSize(sizeLabel(bytes, units), units)).toBe(bytes);
      }),
    );
  });
});

test.each([
  ['10MB/s', 10485760],
  ['10MB', 10485760],
  ['100Mbit', 12500000],
  ['100Mbit/s', 12500000],
  ['100Mbps', 12500000],
  ['64kbit', 8000],
])('the rate %s is %d bytes a second', (text, rate) => expect(parseRate(text)).toBe(rate));

test.each([
  ['100Mb/s', 'MB/s for bytes, or Mbit for bits'],
  ['1 Gb/s', 'GB/s for bytes, or Gbit for bits'],
  ['10MBps', 'MB/s for bytes, or Mbit for bits'],
  ['64kBps', 'KB/s for bytes, or Kbit for bits'],
])('the rate %s could be off by a factor of 8, and is refused', (text, wayOut) =>
  expect(() => parseRate(text)).toThrow(wayOut),
);

test.each([
  ['500ms', 500],
  ['30s', 30000],
  ['10m', 600000],
  ['2h', 7200000],
  ['1d', 86400000],
  ['1h30m', 5400000],
  ['1h 0m 0.5s', 3600500],
  ['1y', 365 * 86400000],
  ['12w', 84 * 86400000],
  ['90 days', 90 * 86400000],
  ['2min', 120000],
  ['10 sec', 10000],
  ['1 Hour 30 Minutes', 5400000],
  ['1.5', 1500],
  [2, 2000],
])('the duration %s is %d ms', (text, ms) => expect(parseDuration(text)).toBe(ms));

test.each(['1h30', '1.2.3', 'h', '1hh', '-1s', '6 months', ''])('"%s" is no duration', (text) =>
  expect(() => parseDuration(text)).toThrow(/not a duration/),
);

test.each(['6M', '6 M', '1Y6M', '6M2D'])('%s may mean months, and is refused', (text) =>
  expect(() => parseDuration(text, '9y')).toThrow('write 6min for minutes, or 180d for months'),
);

test.each(['6m', '6MIN', '6MS', '1H6M', '6M30S', '360'])('%s cannot mean months', (text) =>
  expect(() => parseDuration(text)).not.toThrow(/ambiguous/),
);

test('6M is minutes where no month would be taken', () => expect(parseDuration('6M', '1d')).toBe(360_000));

test.each([
  ['2020/01/15', '2020-01-15T00:00:00Z'],
  ['2020-01-15 UTC', '2020-01-15T00:00:00Z'],
  ['2020/01/15 09:30 UTC', '2020-01-15T09:30:00Z'],
  ['2020-01-15T09:30:00+01', '2020-01-15T08:30:00Z'],
  ['2020-01-15T09:30:00 01:00', '2020-01-15T08:30:00Z'],
  ['2020-01-15 09:30:00.250 -0530', '2020-01-15T15:00:00Z'],
  ['2020-01-15 09:30 GMT+02', '2020-01-15T07:30:00Z'],
])('the date %s is %s', (text, moment) => expect(1000 * parseDate(text)).toBe(Date.parse(moment)));

test.each(['2020-01-15T09:30:00+99:99', '2020-01-15T09:30+01:60', '2020/01-15', '15/01/2020', '2020-02-30'])(
  '%s is no date',
  (text) => expect(() => parseDate(text)).toThrow(/not a date/),
);

test('a date is written as toISOString writes it', () => {
  const seconds = fc.integer({ min: parseDate('1900-01-01'), max: parseDate('2999-12-31') });
  fc.assert(
    fc.property(seconds, (time) => {
      expect(formatDate(time)).toBe(new Date(1000 * time).toISOString().replace('.000', ''));
    }),
  );
});

test.each([
  ['1.5GB', { amount: { bytes: 1610612736 } }],
  ['1.5GB.BIN', { amount: { bytes: 1610612736 }, extension: 'bin' }],
  ['100.txt', { amount: { bytes: 100 }, extension: 'txt' }],
  ['1000rows.xlsx', { amount: { rows: 1000 }, extension: 'xlsx' }],
])('the name %s splits', (name, parts) => expect(parseName(name, 'binary')).toEqual(parts));

test('a reserve is a size, a share or the memory, and by default 5% up to 5GB', () => {
  expect(['1MB', '10%', 'memory'].map((text) => reserveBytesOf(parseReserve(text), 1e9))).toEqual([
    1048576,
    1e8,
    totalmem(),
  ]);
  expect([1e9, 1e12].map((total) => reserveBytesOf(DEFAULT_RESERVE, total))).toEqual([5e7, 5368709120]);
  expect(() => parseReserve('101%')).toThrow(/percentage/);
});

test('a date reads back, and one that does not exist is refused', () => {
  fc.assert(
    fc.property(fc.integer({ min: -2e9, max: 2e9 }), (seconds) => parseDate(formatDate(seconds)) === seconds),
  );
  expect(parseDate('2020-01-01T02:00+02:00')).toBe(1577836800);
  expect(() => parseDate('2021-02-30')).toThrow(/not a date/);
});

test('text reads the same in UTF-8 and in UTF-16 with its mark, and with any line end', () => {
  const lines = fc.array(fc.stringMatching(/^[a-zé ]{1,9}$/), { minLength: 1 });
  fc.assert(
    fc.property(
      lines,
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom('', '\ufeff'),
      (lines, end, mark) => {
        const text = lines.join(end);
        for (const bytes of [
          Buffer.from(mark + text),
          Buffer.from(`\ufeff${text}`, 'utf16le'),
          Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
        ]) {
          expect(decodeText(bytes, 'It')).toBe(lines.join('\n'));
        }
      },
    ),
  );
});

test.each([
  ['Windows-1251', 'cef2f7e5f2fb'],
  ['Windows-1250', '8a6b6f6461'],
  ['Windows-1252', 'c47066656c'],
  ['Shift-JIS', '95f18d908f91'],
  ['UTF-16 with no mark', '61006200'],
  ['UTF-16 that is cut', 'fffe610062'],
  ['UTF-32', 'fffe000061000000'],
])('text in %s is refused by its name', (_, hex) =>
  expect(() => decodeText(Buffer.from(hex, 'hex'), 'a.txt')).toThrow(/^a\.txt is not .* Save it as UTF-8\.$/),
);

test.each(
  Object.entries({
    size: parseSize,
    rate: parseRate,
    duration: (text) => parseDuration(text, '1d'),
    date: parseDate,
    reserve: (text) => reserveBytesOf(parseReserve(text), 1e9),
    name: (text) => Object.values(parseName(text, 'binary').amount)[0],
  }),
)('any text is a %s in the exact range, or gets a 400', (_, parse) => {
  const piece = fc.constantFrom(
    ...'0 1 9 500 2020-01-01 . , _ - + e E k MB iB bit /s ms h % T : rows'.split(' '),
    ' ',
    '\n',
  );
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: piece }), fc.string({ unit: 'binary' })), (text) => {
      try {
        return Math.abs(parse(text)) <= Number.MAX_SAFE_INTEGER;
      } catch (error) {
        return error instanceof BallastError && error.status === 400;
      }
    }),
    { numRuns: 3000 },
  );
});

import { isUtf8 } from 'node:buffer';
import english from '@nkzw/safe-word-list';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GB, MB, engine, make, occurrences, read } from '../support/content.js';

const guid = (dash) =>
  `[0-9a-f]{8}${dash}[0-9a-f]{4}${dash}4[0-9a-f]{3}${dash}[89ab][0-9a-f]{3}${dash}[0-9a-f]{12}`;

describe('guids', () => {
  test.each([
    ['5KB', 138, 14],
    ['1MB', 28_339, 33],
    ['100MB', 2_833_989, 7],
  ])('%s holds %d distinct ones and %d more characters', (size, count, rest) => {
    const words = make(size, { kind: 'guids' }).toString('latin1').split(' ');
    expect(words.pop()).toHaveLength(rest);
    const shape = new RegExp(`^${guid('_')}$`);
    expect(words.every((word) => shape.test(word))).toBe(true);
    expect(new Set(words).size).toBe(count);
  });

  test('lines hold three and CRLF in 110 bytes', () => {
    expect(String(make(110 * 500, { kind: 'guids', layout: 'lines' }))).toMatch(
      new RegExp(`^(${guid('-').repeat(3)}\r\n){500}$`),
    );
  });
});

test('pattern repeats without a seam, and never cuts a character', () => {
  expect(String(make('18B', { kind: 'pattern' }))).toBe('.'.repeat(18));
  expect(String(make(8, { kind: 'pattern', text: 'abc' }))).toBe('abcabcab');
  expect(String(make(8, { kind: 'pattern', text: '世' }))).toBe('世世  ');
  expect(make(5, { kind: 'pattern', hex: '00FF' }).toString('hex')).toBe('00ff00ff00');
});

test('zeros are zeros', () => {
  expect(make(99_999, { kind: 'zeros' }).equals(Buffer.alloc(99_999))).toBe(true);
});

describe('printable', () => {
  /** Pearson's statistic, in standard deviations above what chance gives. */
  function excess(counts) {
    const mean = counts.reduce((a, b) => a + b) / counts.length;
    const statistic = counts.reduce((sum, count) => sum + (count - mean) ** 2 / mean, 0);
    return (statistic - counts.length) / Math.sqrt(2 * counts.length);
  }

  test.each([
    ['ascii', 95, /^[ -~]+$/],
    ['alphanumeric', 62, /^[a-z\d]+$/i],
    ['password', 75, /^[!-~]+$/],
    ['hex', 16, /^[\da-f]+$/],
    ['base64', 64, /^[a-z\d+/]+$/i],
  ])('%s spreads %d characters evenly, alone and in pairs', (alphabet, size, shape) => {
    const bytes = make('8MB', { kind: 'printable', alphabet });
    expect(bytes.toString('latin1', 0, 99_999)).toMatch(shape);
    for (const distance of [0, 1, 16, 32]) {
      const counts = new Array(2 ** 14).fill(0);
      for (let i = distance; i < bytes.length; i++) counts[bytes[i] * 128 + bytes[i - distance]]++;
      expect(counts.filter(Boolean)).toHaveLength(distance === 0 ? size : size ** 2);
      expect(excess(counts.filter(Boolean))).toBeLessThan(4.5);
    }
  });

  test('any characters of your own come out whole', () => {
    const chars = fc.uniqueArray(fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }), { minLength: 2 });
    fc.assert(
      fc.property(
        fc.oneof(chars, fc.constant([...Array(128).keys()].map((code) => String.fromCharCode(code)))),
        fc.nat(9000),
        (chars, size) => {
          const bytes = make(size, { kind: 'printable', chars: chars.join('') });
          return (
            isUtf8(bytes) &&
            [...String(bytes).replace(/ {1,3}$/, '')].every((character) => chars.includes(character))
          );
        },
      ),
    );
  });
});

test.each([
  [64, 'crlf', '\r\n'],
  [20, 'lf', '\n'],
  [1001, 'crlf', '\r\n'],
])('each depth-gauge line of %d bytes states its offset, past 4 GiB too', (lineLength, eol, end) => {
  const content = engine.open('1PB', { kind: 'depth-gauge', lineLength, eol });
  for (const near of [0, 4 * GB - 5000, 2 ** 50 - MB]) {
    const start = near - (near % lineLength);
    const lines = String(read(content, start, 500 * lineLength))
      .split(end)
      .slice(0, -1);
    expect(lines.map((line) => line.slice(0, 17))).toEqual(
      Array.from(
        { length: 500 },
        (_, i) => `${(start + i * lineLength).toString(16).toUpperCase().padStart(16, '0')} `,
      ),
    );
    expect(lines.join('').replaceAll(' ', '')).toMatch(/^[!-~]+$/);
  }
});

describe('words', () => {
  test('are real words in sentences and paragraphs, none of which repeats', () => {
    const text = String(make('2MB.txt'));
    const known = new Set(english);
    expect(
      text
        .toLowerCase()
        .match(/[^\s.]+/g)
        .filter((word) => !known.has(word)),
    ).toEqual([]);
    const paragraphs = text.split(/\n+/).filter(Boolean);
    expect(paragraphs.filter((paragraph) => !/^[A-Z].*\. *$/.test(paragraph))).toEqual([]);
    expect(new Set(paragraphs).size).toBe(paragraphs.length);
    expect(paragraphs.length).toBeGreaterThan(1000);
  });

  test('hold the needle exactly once, even when it is one of them', () => {
    fc.assert(
      fc.property(
        fc.constantFrom('zebra42', 'water', 'Größe 東京', 'the end'),
        fc.integer({ min: 30, max: MB }),
        (needle, size) =>
          occurrences(String(make(`${size}.txt`, { needle })).toLowerCase(), needle.toLowerCase()) === 1,
      ),
      { numRuns: 40 },
    );
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ExcelJS from 'exceljs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { assertSameAssets } from '../../src/plans/plan-content.js';
import { make, parseCsv, unzip } from '../support/content.js';
import { scratch } from '../support/fixtures.js';

const WORDS = ['Äpfel', 'œuvre', 'naïve', 'straße', 'river', 'stone', 'cloud'];
const HOSTILE = [
  '=1+1',
  'R&D',
  '<b>',
  'say"so"',
  'a,b',
  'a;b',
  'back\\slash',
  '(open',
  '東京',
  '_x0041_',
  '@sum',
];

async function engineWith(files) {
  const folder = scratch();
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  return new Engine(await loadAssets(folder));
}

test('a word list gives the same bytes however it was saved', async () => {
  const text = WORDS.join('\n');
  const files = {
    'clean.txt': text,
    'marked.txt': `\ufeff${text}\n`,
    'utf16.txt': Buffer.from(`\ufeff${WORDS.join('\r\n')}`, 'utf16le'),
    'utf16be.txt': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'mac.txt': WORDS.join('\r').normalize('NFD'),
    'untidy.txt': `\n\n${[...WORDS, 'river']
      .reverse()
      .map((word) => `  ${word}\t `)
      .join('\n\n')}`,
    'hunspell.dic': `7\n${WORDS.map((word) => `${word}/SM`).join('\n')}\n`,
  };
  const engine = await engineWith(files);
  const texts = Object.keys(files).map((dictionary) => String(make('20KB.txt', { dictionary }, engine)));
  expect(new Set(texts).size).toBe(1);
  expect(texts[0]).toContain('œuvre');
});

test('a list in a code page is read if its .aff names that, and is refused otherwise', async () => {
  const list = Buffer.from('32 0a ce f2 f7 e5 f2 0a ef eb e0 ed'.replaceAll(' ', ''), 'hex');
  const engine = await engineWith({
    'ru.dic': list,
    'ru.aff': 'SET microsoft-cp1251\n',
    'th.dic': Buffer.from('a1d20aa2d2', 'hex'),
    'th.aff': 'SET TIS620-2533\n',
    'alone.dic': list,
    'plain.txt': list,
  });
  const words = (dictionary) => String(make('1KB.txt', { dictionary }, engine));
  expect([words('ru'), words('th')]).toEqual([
    expect.stringContaining('Отчет'),
    expect.stringContaining('กา'),
  ]);
  expect(() => words('plain')).toThrow(/"plain.txt" is not text in UTF-8.* Save it as UTF-8\.$/);
  expect(() => words('alone')).toThrow(/Save it as UTF-8\. Or put its \.aff file beside it\./);
});

test('a file is a word list only by a known extension', async () => {
  const names = [
    'a.TXT',
    'b.dic',
    'c.lst',
    'd.csv',
    'e.tsv',
    'config.env',
    'token',
    'key.pem',
    '.f.txt',
    'a.txt~',
  ];
  const engine = await engineWith(Object.fromEntries(names.map((name) => [name, WORDS.join('\n')])));
  expect(engine.assets.all.map(({ info }) => info.name)).toEqual(names.slice(0, 5));
  for (const dictionary of ['config', 'config.env', 'token'])
    expect(() => engine.open('1KB.txt', { dictionary })).toThrow(/is not english, lorem or a word list/);
});

test('a stored job or set still finds a list that has been given a known extension', async () => {
  const { assets } = await engineWith({ 'german.txt': WORDS.join('\n'), 'other.txt': HOSTILE.join('\n') });
  const { hash } = assets.all[0].info;
  for (const name of ['german', 'german.words'])
    expect(() => assertSameAssets(assets, { [name]: hash }, 'then')).not.toThrow();
  expect(() => assertSameAssets(assets, { other: hash }, 'then')).toThrow(/has changed/);
  expect(() => assertSameAssets(assets, { french: hash }, 'then')).toThrow(/has gone/);
});

test("an asset's content is part of the identity, and its name is not", async () => {
  const engine = await engineWith({
    'a.txt': WORDS.join('\n'),
    'b.txt': WORDS.join('\n'),
    'c.txt': WORDS.slice(1).join('\n'),
  });
  const [a, b, c] = ['a', 'b', 'c'].map((dictionary) => engine.open('1KB.txt', { dictionary }).identity());
  expect(b).toBe(a);
  expect(c).not.toBe(a);
});

test('words stay text in CSV, JSON and a spreadsheet', async () => {
  const engine = await engineWith({ 'hostile.txt': HOSTILE.join('\n') });
  const table = (kind) => make(`300rows.${kind}`, { dictionary: 'hostile', columns: 2 }, engine);
  const labels = (rows) => new Set(rows.map((row) => row[0]));
  expect(labels(parseCsv(String(table('csv'))))).toEqual(
    new Set(HOSTILE.map((word) => word.replace(/^[=@]/, "'$&"))),
  );
  expect(labels(JSON.parse(table('json')).map(Object.values))).toEqual(new Set(HOSTILE));
  const { worksheets } = await new ExcelJS.Workbook().xlsx.load(table('xlsx'));
  const cells = worksheets[0].getColumn(1).values.map((text) => text.replace('_x005F_', '_'));
  expect(new Set(cells.slice(1))).toEqual(new Set(HOSTILE));
});

test('a broken asset is listed with its reason, and the rest keep working', async () => {
  const bomb = new ExcelJS.Workbook();
  bomb.addWorksheet('A').addImage(bomb.addImage({ buffer: Buffer.alloc(70e6), extension: 'png' }), 'A1:B2');
  const engine = await engineWith({
    'bomb.xlsx': Buffer.from(await bomb.xlsx.writeBuffer()),
    'broken.docx': 'not a zip file',
    'empty.txt': '\n',
    'good.txt': WORDS.join('\n'),
    'huge.pptx': Buffer.alloc(33 * 2 ** 20),
    'misnamed.pptx': make('9KB.docx'),
  });
  const reasons = engine.assets.all.map(({ info }) => info.error);
  expect(reasons).toEqual(
    [/inflate/, /zip/i, /words/, undefined, /larger than 32MB/, /pptx|presentation/].map(
      (reason) => reason && expect.stringMatching(reason),
    ),
  );
  expect(() => engine.open('1MB.docx', { template: 'broken.docx' })).toThrow(/did not load/);
  expect(make('1KB.txt', { dictionary: 'good' }, engine)).toHaveLength(1024);
});

test.each(['xlsx', 'docx', 'pptx'])(
  'a %s template keeps its parts, and the size is still exact',
  async (kind) => {
    const template = make(`30KB.${kind}`, { needle: 'kept1234' });
    const engine = await engineWith({ [`t.${kind}`]: template });
    const bytes = make(`200001.${kind}`, { template: 't', needle: 'added5678' }, engine);
    const parts = await unzip(bytes);
    expect(bytes).toHaveLength(200_001);
    expect(Object.keys(parts)).toEqual(expect.arrayContaining(Object.keys(await unzip(template))));
    expect(
      Object.values(parts)
        .join()
        .match(/kept1234|added5678/g)
        .sort(),
    ).toEqual(['added5678', 'kept1234']);
  },
);

test('any bytes load as an asset that works, or are listed with a reason', async () => {
  const damaged = (kind) =>
    fc.tuple(fc.nat(), fc.nat(255)).map(([at, value]) => {
      const bytes = make(`12KB.${kind}`);
      bytes[at % bytes.length] = value;
      return bytes;
    });
  const lists = fc.oneof(
    fc.uint8Array(),
    fc.array(fc.string({ unit: 'grapheme' })).map((lines) => lines.join('\n')),
  );
  await fc.assert(
    fc.asyncProperty(lists, lists, damaged('docx'), damaged('xlsx'), async (text, dic, docx, xlsx) => {
      const engine = await engineWith({ 'a.txt': text, 'b.dic': dic, 'c.docx': docx, 'd.xlsx': xlsx });
      for (const { info } of engine.assets.all.filter(({ info }) => !info.error)) {
        const parameters =
          info.type === 'dictionary'
            ? { kind: 'json', columns: 1, dictionary: info.name }
            : { kind: info.type, template: info.name };
        const bytes = make(50_001, parameters, engine);
        expect(
          info.type === 'dictionary' ? JSON.parse(bytes) : Object.keys(await unzip(bytes)),
        ).not.toHaveLength(0);
      }
    }),
    { numRuns: 60 },
  );
});

test('comments and counts are no words, except in revision 1, and a list of hashtags keeps its words', async () => {
  const engine = await engineWith({
    'clean.txt': WORDS.join('\n'),
    'commented.txt': `# A list\n#of words\n${WORDS.join(' # a note\n')}\n  ## the end`,
    'counted.txt': `word\tcount\n${WORDS.map((word, i) => `${word}\t${900 - i}`).join('\n')}\n`,
    'tags.txt': '# Tags\n#red\n#green\n#blue\nC#',
  });
  const identity = (dictionary, revision) => engine.open('9KB.txt', { dictionary, revision }).identity();
  expect(
    new Set([identity('clean', 1), identity('clean'), identity('commented'), identity('counted')]).size,
  ).toBe(1);
  expect(String(make('9KB.txt', { dictionary: 'counted', revision: 1 }, engine))).toContain('river 896');
  const tags = parseCsv(String(make('99rows.csv', { dictionary: 'tags', columns: 1 }, engine))).map(
    ([label]) => label,
  );
  expect(new Set(tags)).toEqual(new Set(['#red', '#green', '#blue', 'C#']));
});

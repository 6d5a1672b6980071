// The files that revision 2 corrects, as the readers that refused or misread revision 1 see them.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ExcelJS from 'exceljs';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { engine, make, occurrences, parseCsv } from '../support/content.js';
import { scratch } from '../support/fixtures.js';
import { attempt, run } from '../support/programs.js';
import { npmReader, pythonMedia, quietly, save, sniffedType } from '../support/readers.js';

const WORKBOOK_READERS = {
  async "exceljs's stream"(path) {
    const rows = [];
    for await (const sheet of new ExcelJS.stream.xlsx.WorkbookReader(path))
      for await (const row of sheet) rows.push(row.values.slice(1));
    return rows.map((row) => row.map((cell) => cell.richText?.[0].text ?? cell));
  },
  'read-excel-file': async (path) => (await npmReader('read-excel-file/node')).readSheet(path),
  async SheetJS(path) {
    const { read, utils } = await npmReader('xlsx');
    return utils.sheet_to_json(Object.values(read(readFileSync(path)).Sheets)[0], { header: 1 });
  },
  roo: async (path) =>
    JSON.parse(
      await quietly('ruby', ['-rroo', '-rjson', '-e', 'puts Roo::Excelx.new(ARGV[0]).to_a.to_json', path]),
    ),
  xlsx2csv: async (path) => parseCsv(await quietly('xlsx2csv', [path])),
  pandas: async (path) => (await pythonMedia(path))[0].rows,
};

test.each(Object.entries(WORKBOOK_READERS))(
  '%s finds the table of the CSV in a workbook',
  async (_, read) => {
    for (const [rows, columns] of [
      [1, 10],
      [1000, 10],
      [12_000, 1],
      [5, 800],
    ]) {
      const path = save(engine.open(`${rows}rows.xlsx`, { columns }), join(scratch(), 'a.xlsx'));
      const table = (await read(path)).map((row) => row.map(String));
      expect(table).toEqual(parseCsv(String(make(`${rows}rows.csv`, { columns }))));
    }
    for (const size of [engine.recipe({ kind: 'xlsx' }).minBytes, 4096, 54_321]) {
      const table = await read(save(engine.open(`${size}.xlsx`), join(scratch(), 'a.xlsx')));
      expect(new Set(table.map((row) => row.length))).toEqual(new Set([11]));
    }
  },
);

test('file-type knows a deck and a workbook of any size from the first 4,100 bytes', async () => {
  const withAssets = new Engine(await loadAssets('test/release/assets'));
  for (const kind of ['pptx', 'xlsx']) {
    for (const size of ['100KB', '5MB', '4095MB'])
      for (const template of [undefined, 'template'])
        expect([size, await sniffedType(withAssets.open(`${size}.${kind}`, { template }))]).toEqual([
          size,
          kind,
        ]);
  }
  expect(await sniffedType(engine.open('100KB.pptx', { revision: 1 }))).toBe('zip');
  for (const [name, described] of Object.entries({
    '100KB.pptx': /PowerPoint/,
    '100KB.xlsx': /Excel/,
    '100KB.docx': /Word/,
  }))
    expect(await run('file', ['-b', save(engine.open(name), join(scratch(), 'a'))])).toMatch(described);
});

test('MuPDF draws every Latin letter and sign of a needle', async () => {
  const missingGlyphs = async (needle, revision) => {
    const path = save(engine.open('9KB.pdf', { needle, revision }), join(scratch(), 'a.pdf'));
    const svg = (await attempt('mutool', ['draw', '-F', 'svg', '-o', '-', path, 'N'])).stdout;
    const ids = [...svg.matchAll(/<use data-text="&#x([\da-f]+);" xlink:href="#(font_\d+_\d+)"/gi)];
    const drawn = ids
      .filter(([, , id]) => !id.endsWith('_0'))
      .map(([, code]) => String.fromCodePoint(parseInt(code, 16)));
    return [...needle].filter((character) => character > '~' && !drawn.includes(character));
  };
  for (const needle of [
    'zàáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿß',
    'zÀÉÎÕÜŠŽŒšžœąćęłńśźżčďěňřťůğışőűāēģķļņș',
    'z€£©«»°¿…–—‘’“”',
  ])
    expect(await missingGlyphs(needle, 2)).toEqual([]);
  expect(await missingGlyphs('café', 1)).toEqual(['é']);
});

test('pdf.js and pypdf find the needle in a PDF, and mammoth in a document', async () => {
  const needle = 'café42';
  const pdf = save(engine.open('60KB.pdf', { needle }), join(scratch(), 'a.pdf'));
  const { text } = await (
    await npmReader('unpdf')
  ).extractText(new Uint8Array(readFileSync(pdf)), { mergePages: true });
  const { value, messages } = await (
    await npmReader('mammoth')
  ).extractRawText({ buffer: make('60KB.docx', { needle }) });
  expect([text, (await pythonMedia(pdf))[0].text, value].map((each) => occurrences(each, needle))).toEqual([
    1, 1, 1,
  ]);
  expect(messages).toEqual([]);
});

test("Debian's Greek list loads whole, and its Polish list is refused unless it has its affix file", async () => {
  const folder = scratch();
  for (const name of ['el_GR.dic', 'el_GR.aff', 'pl_PL.dic'])
    copyFileSync(`/usr/share/hunspell/${name}`, join(folder, name));
  const large = new Engine(await loadAssets(folder));
  expect(large.assets.all.map(({ info }) => info)).toMatchObject([
    { words: 828_806 },
    { error: expect.stringContaining('.aff') },
  ]);
  const known = new Set(
    new TextDecoder('iso-8859-7').decode(readFileSync(join(folder, 'el_GR.dic'))).split(/\r?\n/),
  );
  const labels = parseCsv(String(make('3000rows.csv', { dictionary: 'el_GR' }, large))).map(
    ([label]) => label,
  );
  const prose = ['txt', 'html'].flatMap((extension) =>
    String(make(`200KB.${extension}`, { dictionary: 'el_GR' }, large)).match(/[^\0-~]+(?= )/g),
  );
  expect([...labels, ...prose].filter((word) => !known.has(word))).toEqual([]);
  expect(() => large.open('1KB.txt', { dictionary: 'pl_PL' })).toThrow(/pl_PL.dic.*UTF-8/);
});

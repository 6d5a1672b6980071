// The files that revisions correct, as the readers that refused or misread the earlier ones see them.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ExcelJS from 'exceljs';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { engine, make, occurrences, parametersOf, parseCsv } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch } from '../support/fixtures.js';
import { attempt, run } from '../support/programs.js';
import {
  checkStructure,
  ffmpeg,
  npmReader,
  pythonMedia,
  quietly,
  save,
  sniffedType,
} from '../support/readers.js';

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

const READERS = {
  async png(path) {
    await checkStructure(path);
    return (await pythonMedia(path))[0];
  },
  async jpg(path) {
    await quietly('djpeg', ['-strict', '-outfile', '/dev/null', path]);
    return (await pythonMedia(path))[0];
  },
  async gif(path) {
    await quietly('exiftool', ['-validate', '-warning', '-b', path]).then((text) =>
      expect(text).toBe('0 0 0'),
    );
    return (await pythonMedia(path))[0];
  },
  async mp4(path) {
    const [, video] = JSON.parse(await quietly('mediainfo', ['--Output=JSON', path])).media.track;
    expect(video.Format).toBe('AVC');
    return ffmpeg(path);
  },
};

test.each(
  Object.keys(READERS).flatMap((extension) => [
    [extension, ''],
    ...(extension === 'gif' ? [] : [[extension, 'picture=noise']]),
  ]),
)('two readers take a %s?%s with no warning, from its least size to 600 MB', async (extension, query) => {
  const path = join(await mounted(tmpfs(620)), `a.${extension}`);
  const parameters = parametersOf(query);
  for (const size of [
    engine.recipe({ kind: extension, ...parameters }).minBytes,
    '5KB',
    '100KB',
    '5MB',
    '600MB',
  ]) {
    const { width, height } = await READERS[extension](
      save(engine.open(`${size}.${extension}`, parameters), path),
    );
    expect(width * height).toBeLessThanOrEqual(89e6);
    if (extension === 'mp4' && typeof size === 'string')
      expect(Math.min(width, height)).toBeGreaterThanOrEqual(48);
  }
});

test.each(['100MB.mp4?width=1920&height=1080', '500MB.mp4?duration=10s', '1MB.mp4?'])(
  'noise in %s declares a level that holds its bit rate',
  async (url) => {
    const [name, query] = url.split('?');
    const { level, bit_rate: bits } = await ffmpeg(
      save(engine.open(name, parametersOf(`${query}&picture=noise`)), join(await mounted(tmpfs(520)), name)),
    );
    // H.264, table A-1.
    expect(Number(bits)).toBeLessThanOrEqual({ 51: 240e6, 60: 240e6, 61: 480e6, 62: 800e6 }[level]);
  },
);

test.each(['1269', '100KB', '100KB?picture=card', '1MB?pages=7', '1MB', '5MB?dictionary=lorem', '600MB'])(
  'exiftool, file and poppler count the pages of a PDF of %s alike, with no warning',
  async (url) => {
    const [size, query] = url.split('?');
    const path = save(
      engine.open(`${size}.pdf`, parametersOf(query)),
      join(await mounted(tmpfs(620)), 'a.pdf'),
    );
    const pages = /^Pages: +(\d+)/m.exec(await quietly('pdfinfo', [path]))[1];
    const [tags] = JSON.parse(await quietly('exiftool', ['-json', '-PageCount', '-Warning', path]));
    expect(tags).toEqual({ SourceFile: path, PageCount: Number(pages) });
    expect(await quietly('file', ['-b', path])).toContain(`, ${pages} page`);
    if (size !== '600MB') await checkStructure(path);
    expect((await attempt('mutool', ['pages', path, 1])).stderr).not.toMatch(/error|repair/);
    const last = await quietly('pdftotext', ['-f', Math.max(1, pages - 1), path, '-']);
    expect(last).toMatch(/^[A-Z][A-Za-z .\n\f]+$/);
  },
);

test('expat takes the names of an XML table in any script', async () => {
  const path = save(
    engine.open('9rows.xml', {
      schema: 'なまえ:name,이름:int(1..9),שם:int(1..9),नाम:int(1..9),😀:int(1..9)',
    }),
    join(scratch(), 'a.xml'),
  );
  expect(await pythonMedia(path)).toMatchObject([{ rows: 9 }]);
});

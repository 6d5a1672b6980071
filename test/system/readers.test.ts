import { copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { GB, MB, engine, make, occurrences } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch } from '../support/fixtures.js';
import { run } from '../support/programs.js';
import {
  checkStructure,
  officeErrors,
  officeTexts,
  pdfText,
  python,
  save,
  writeList,
} from '../support/readers.js';

const OFFICE = ['xlsx', 'docx', 'pptx'];
const TABLES = ['csv', 'tsv', 'json', 'ndjson'];

/** Has every reader of the kind accept the files, and gives the texts that each of them found. */
async function textsIn(kind, paths) {
  const texts = [];
  if (!TABLES.includes(kind)) for (const path of paths) await checkStructure(path);
  if (OFFICE.includes(kind)) {
    for (const path of paths) expect([path, await officeErrors(path)]).toEqual([path, []]);
    texts.push(...(await officeTexts(paths)));
  }
  if (kind === 'pdf') for (const path of paths) texts.push(await pdfText(path));
  if ([...TABLES, 'xlsx', 'docx'].includes(kind))
    texts.push(...(await python(paths)).map(({ text }) => text));
  return texts;
}

test.each([...TABLES, ...OFFICE, 'pdf', 'png', 'zip'])(
  '%s opens at its least size, at odd sizes and at 20 MB',
  async (kind) => {
    const folder = await mounted(tmpfs(400));
    const needle = [...OFFICE, 'pdf'].includes(kind) ? 'zebra42' : undefined;
    const { minBytes } = engine.recipe({ kind, needle });
    // The readers of Office files take seconds for each.
    const numRuns = OFFICE.includes(kind) ? 12 : 30;
    const powers = fc.sample(fc.integer({ min: 0, max: 1900 }), { numRuns, unbiased: true });
    const sizes = [...powers.map((power) => (minBytes + Math.floor(2 ** (power / 100))) | 1), 20 * MB];
    const paths = sizes.map((size, i) =>
      save(engine.open(`${size}.${kind}`, { needle }), join(folder, `${i}.${kind}`)),
    );
    expect(paths.map((path) => statSync(path).size)).toEqual(sizes);
    for (const text of await textsIn(kind, paths))
      expect(needle ? occurrences(text, needle) : Math.sign(text.length)).toBe(1);
    await textsIn(kind, [
      save(engine.open(`${engine.recipe({ kind }).minBytes}.${kind}`), join(folder, `least.${kind}`)),
    ]);
  },
);

test.each([...OFFICE, 'pdf'])('awkward words, needles and properties stay text in %s', async (kind) => {
  const folder = scratch();
  const words = [
    '=1+1',
    'r&d',
    '<b>',
    'say"so"',
    'a,b',
    'back\\slash',
    '(open',
    'жук',
    'λόγος',
    'straße',
    ...(kind === 'pdf' ? [] : ['東京']),
  ];
  writeList(folder, 'awkward.txt', words);
  const [needle, title] = ['=Я&<"é">)', '=R&D <"東京"> (\\'];
  const content = new Engine(await loadAssets(folder)).open(`60KB.${kind}`, {
    dictionary: 'awkward',
    needle,
    title,
    author: title,
    ...(kind === 'xlsx' && { columns: 2 }),
  });
  const path = save(content, join(folder, `a.${kind}`));
  for (const text of (await textsIn(kind, [path])).map((text) =>
    kind === 'xlsx' ? text.replaceAll('""', '"') : text,
  )) {
    expect(occurrences(text, needle)).toBe(1);
    expect(words.filter((word) => !text.includes(word.replace(/"$/, '')))).toEqual([]);
  }
  if (kind === 'pdf') expect(occurrences(await run('pdfinfo', [path]), title)).toBe(2);
  else if (kind !== 'pptx') expect(await python([path])).toMatchObject([{ title, author: title }]);
});

test('a large real word list gives the widest sheet that Excel holds', async () => {
  const folder = scratch();
  copyFileSync('/usr/share/dict/american-english', join(folder, 'large.txt'));
  const content = new Engine(await loadAssets(folder)).open('3rows.xlsx', {
    dictionary: 'large',
    columns: 16_383,
  });
  const [{ text }] = await python([save(content, join(folder, 'wide.xlsx'))]);
  expect(new Set(text.split('\n').slice(0, 16_384)).size).toBe(16_384);
});

async function entriesOf(path) {
  const lines = (await run('unzip', ['-l', path])).matchAll(/^ *(\d+) +\d\S+ \S+ +(.+)$/gm);
  return [...lines].map(([, bytes, name]) => ({ name, bytes: Number(bytes) }));
}

test.each([1, 10])(
  "a workbook of %d columns moves on to a new sheet before Excel's and POI's limits",
  async (columns) => {
    const path = save(engine.open('100MB.xlsx', { columns }), join(await mounted(tmpfs(200)), 'a.xlsx'));
    await checkStructure(path);
    const sheets = (await entriesOf(path)).filter(({ name }) => name.includes('worksheets/'));
    expect(sheets).toHaveLength(2);
    for (const { bytes } of sheets) expect(bytes).toBeLessThan(100e6);
    for (const { name } of sheets) {
      const xml = await run('unzip', ['-p', path, name]);
      const numbers = [...xml.matchAll(/<row r="(\d+)" [^>]*><c r="A\1" /g)].map(([, number]) =>
        Number(number),
      );
      expect(numbers.length).toBeLessThanOrEqual(1_048_576);
      expect(numbers.every((number, i) => number === i + 1)).toBe(true);
      expect(xml.slice(0, 300)).toMatch(new RegExp(`ref="A1:[A-Z]${numbers.length}"`));
    }
  },
);

test('past 31 MB of text, a document shows pictures', async () => {
  const path = save(
    engine.open('45MB.docx', { needle: 'zebra42' }),
    join(await mounted(tmpfs(100)), 'a.docx'),
  );
  const entries = await entriesOf(path);
  const [{ text, pictures }] = await python([path]);
  expect(await officeErrors(path)).toEqual([]);
  expect(occurrences(text, 'zebra42')).toBe(1);
  expect(pictures).toBeGreaterThan(0);
  expect(entries.filter(({ name }) => name.includes('media/'))).toHaveLength(pictures);
  expect(entries.find(({ name }) => name === 'word/document.xml').bytes).toBeLessThan(32 * MB);
});

test.each([
  ['xlsx', 2 * GB + 1],
  ['docx', 4 * GB - 1],
  ['pptx', 4 * GB - 1],
  ['png', 2 * GB + 1],
  ['zip', 4 * GB + 9999],
])('%s is sound at %d bytes', async (kind, size) => {
  const path = save(engine.open(`${size}.${kind}`), join(await mounted(tmpfs(4200)), `a.${kind}`));
  await checkStructure(path);
  if (!OFFICE.includes(kind)) return;
  const entries = await entriesOf(path);
  expect(entries.length).toBeLessThanOrEqual(1000);
  expect(entries.every(({ bytes }) => bytes < 100e6)).toBe(true);
});

test.each([1, 1.5, 2, 4, 10, 50, 100])(
  'zstd finds compress=%d within 5 percent from 1 MB up',
  async (compress) => {
    for (const size of [MB, 3_000_001, 64 * MB]) {
      const ratio =
        size / (await run('zstd', ['-c'], { input: make(size, { compress }), encoding: 'buffer' })).length;
      expect(Math.abs(ratio / compress - 1)).toBeLessThan(0.05);
      if (compress === 1) expect(ratio).toBeLessThanOrEqual(1);
    }
  },
);

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { engine, occurrences, unzip } from '../support/content.js';
import { subfolder } from '../support/folders.js';
import { scratch } from '../support/fixtures.js';
import { run } from '../support/programs.js';
import {
  checkStructure,
  libreOffice,
  officeErrors,
  pdfText,
  python,
  pythonMedia,
  save,
} from '../support/readers.js';

const CUSTOM =
  '<Properties xmlns="http://schemas.openxmlformats.org/officeDocument/2006/custom-properties" xmlns:vt="http://schemas.openxmlformats.org/officeDocument/2006/docPropsVTypes">' +
  '<property fmtid="{D5CDD505-2E9C-101B-9397-08002B2CF9AE}" pid="2" name="Department"><vt:lpwstr>Research</vt:lpwstr></property></Properties>';

/** Unpacks a file, lets `change` edit its parts, and packs it again with Python's zipfile. */
async function edited(source, target, change) {
  const folder = scratch();
  await run('unzip', ['-q', source, '-d', folder]);
  const edit = (part, from, to) =>
    writeFileSync(join(folder, part), readFileSync(join(folder, part), 'utf8').replace(from, to));
  change(edit, folder);
  await run('/usr/bin/python3', [
    '-c',
    'import shutil, sys; shutil.move(shutil.make_archive(sys.argv[1], "zip", sys.argv[2]), sys.argv[1])',
    target,
    folder,
  ]);
}

/** Templates from other programs, and the same with custom properties, with no creator, and with no core properties. */
async function templatesOf(kind) {
  const [sources, assets] = [scratch(), scratch()];
  await run('/usr/bin/python3', ['test/system/templates.py', sources]);
  save(engine.open('14KB.pptx', { needle: 'kept1234' }), join(sources, 'plain.pptx'));
  const plain = join(sources, `plain.${kind}`);
  const [resaved] = await libreOffice([plain], kind);
  await edited(resaved, join(assets, `libreoffice.${kind}`), () => {});
  await edited(plain, join(assets, `custom.${kind}`), (edit, folder) => {
    writeFileSync(join(subfolder(folder, 'docProps'), 'custom.xml'), CUSTOM);
    edit(
      '[Content_Types].xml',
      '</Types>',
      '<Override PartName="/docProps/custom.xml" ContentType="application/vnd.openxmlformats-officedocument.custom-properties+xml"/>$&',
    );
    edit(
      '_rels/.rels',
      '</Relationships>',
      '<Relationship Id="custom" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/custom-properties" Target="docProps/custom.xml"/>$&',
    );
  });
  await edited(plain, join(assets, `no-creator.${kind}`), (edit) =>
    edit('docProps/core.xml', /<dc:creator.*<\/dc:creator>/, ''),
  );
  await edited(plain, join(assets, `no-core.${kind}`), (edit, folder) => {
    rmSync(join(folder, 'docProps/core.xml'));
    for (const part of ['[Content_Types].xml', '_rels/.rels']) edit(part, /<[^<]*core\.xml[^>]*>/, '');
  });
  return assets;
}

test.each(['docx', 'xlsx', 'pptx'])(
  'a %s template keeps all that it has, and gains the content',
  async (kind) => {
    const [assets, folder] = [await templatesOf(kind), scratch()];
    const maker = new Engine(await loadAssets(assets));
    expect(maker.assets.all.map(({ info }) => info.error)).toEqual(Array(4).fill(undefined));
    for (const { info } of maker.assets.all) {
      const parameters = { kind, template: info.name, needle: 'added5678', author: 'Team 7' };
      const size = maker.recipe(parameters).minBytes + 30_001;
      const path = save(maker.open(String(size), parameters), join(folder, info.name));
      const [before, after] = await Promise.all(
        [join(assets, info.name), path].map((file) => unzip(readFileSync(file))),
      );
      expect(readFileSync(path)).toHaveLength(size);
      await checkStructure(path);

      const changed = Object.keys(before).filter(
        (name) => !name.endsWith('/') && !after[name]?.equals(before[name]),
      );
      expect(
        changed.filter(
          (name) => !/Content_Types|\.rels$|core\.xml|\/(document|workbook|presentation)\.xml/.test(name),
        ),
      ).toEqual([]);
      expect(occurrences(String(after['docProps/core.xml']), 'Team 7')).toBe(1);
      // Other programs' files have faults of their own. None may be added.
      const faultsOf = async (file) => (await officeErrors(file)).map(({ description }) => description);
      expect(await faultsOf(join(assets, info.name))).toEqual(expect.arrayContaining(await faultsOf(path)));

      const text = await pdfText((await libreOffice([path], 'pdf'))[0]);
      expect([
        occurrences(text, 'kept1234'),
        occurrences(text, 'added5678'),
        text.includes('header1234'),
      ]).toEqual([1, 1, kind === 'docx']);
      if (kind !== 'pptx') expect(await python([path])).toMatchObject([{ author: 'Team 7' }]);
    }
  },
);

test.each(['docx', 'pptx'])('a %s template gains the pages asked for, each with its card', async (kind) => {
  const [assets, folder] = [await templatesOf(kind), scratch()];
  const maker = new Engine(await loadAssets(assets));
  const template = join(assets, `libreoffice.${kind}`);
  const path = save(
    maker.open(`1MB.${kind}`, { template: 'libreoffice', pages: 4, picture: 'card' }),
    join(folder, `a.${kind}`),
  );
  const faultsOf = async (file) => (await officeErrors(file)).map(({ description }) => description);
  expect(await faultsOf(template)).toEqual(expect.arrayContaining(await faultsOf(path)));
  const [after, before] = await pythonMedia(...(await libreOffice([path, template], 'pdf')));
  expect(after.pages).toBe(before.pages + 4);
});

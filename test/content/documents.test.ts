import { crc32, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GB, MB, engine, make, read, unzip } from '../support/content.js';

const ZIP64_END = Buffer.from('PK\x06\x06');

async function propertiesOf(name, parameters) {
  const xml = String((await unzip(make(name, parameters)))['docProps/core.xml']);
  return Object.fromEntries(
    [...xml.matchAll(/<\w+:(title|creator|lastModifiedBy|created|modified)\b[^>]*>([^<]*)/g)].map(
      ([, name, value]) => [name, value],
    ),
  );
}

test.each(['zip', 'xlsx', 'docx', 'pptx'])(
  'each entry of %s has the CRC that its header states',
  async (kind) => {
    await fc.assert(
      fc.asyncProperty(fc.oneof(fc.nat(9000), fc.nat(3 * MB)), async (extra) => {
        const entries = Object.values(await unzip(make(engine.recipe({ kind }).minBytes + extra, { kind })));
        return entries.length > 0 && entries.every((entry) => crc32(entry) === entry.crc);
      }),
      { numRuns: 30 },
    );
  },
);

test('zip has the entries asked for, and ZIP64 only where it is needed', async () => {
  expect(Object.keys(await unzip(make('1MB.zip', { entries: 123 })))).toHaveLength(123);
  const hasZip64 = (size, entries) =>
    read(engine.open(`${size}.zip`, { entries }), size - 300).includes(ZIP64_END);
  expect(hasZip64(4 * GB - 1, 10)).toBe(false);
  expect(hasZip64(5 * GB, 10)).toBe(true);
  expect(hasZip64(20 * MB, 65_534)).toBe(false);
  expect(hasZip64(20 * MB, 65_536)).toBe(true);
});

test("png's pixels inflate, with a right checksum, to its stated shape", () => {
  fc.assert(
    fc.property(fc.integer({ min: engine.recipe({ kind: 'png' }).minBytes, max: MB }), (size) => {
      const png = make(`${size}.png`, { picture: 'noise' });
      const data = [];
      for (let at = 8, end; at < size; at = end + 4) {
        end = at + 8 + png.readUInt32BE(at);
        expect(png.readUInt32BE(end)).toBe(crc32(png.subarray(at + 4, end)));
        if (png.toString('latin1', at + 4, at + 8) === 'IDAT') data.push(png.subarray(at + 8, end));
      }
      expect(inflateSync(Buffer.concat(data))).toHaveLength(
        (3 * png.readUInt32BE(16) + 1) * png.readUInt32BE(20),
      );
    }),
    { numRuns: 30 },
  );
});

test.each(['xlsx', 'docx'])('%s starts below 5 KB, so that the whole ladder works', (kind) => {
  expect(engine.recipe({ kind }).minBytes).toBeLessThanOrEqual(5000);
});

test.each(['docx', 'pptx', 'pdf', 'png', 'zip', 'json'])(
  '%s has under 2 percent of padding from 1 MB up',
  (kind) => {
    for (const size of [MB, 1_500_001, 7_777_777, 40_000_003]) {
      const runs =
        make(size, { kind })
          .toString('latin1')
          .match(/[ \t]{3,}|\0{64,}/g) ?? [];
      expect(runs.join('').length / size).toBeLessThan(0.02);
    }
  },
);

describe.each(['xlsx', 'docx', 'pptx'])('the properties of %s', (kind) => {
  test('can be set', async () => {
    const given = {
      title: 'R&D <"Ω">',
      author: 'Team A',
      modifiedBy: '=Team B',
      created: '2020-01-02',
      modified: '2021-03-04T05:06:07+01:00',
    };
    expect(await propertiesOf(`50KB.${kind}`, given)).toEqual({
      title: 'R&amp;D &lt;"Ω"&gt;',
      creator: 'Team A',
      lastModifiedBy: '=Team B',
      created: '2020-01-02T00:00:00Z',
      modified: '2021-03-04T04:06:07Z',
    });
  });

  test('are drawn from the authors and the dates, and modified is never before created', async () => {
    const range = { authors: 'Red Team, Blue Team', dateFrom: '2001-01-01', dateTo: '2001-12-31' };
    const all = await Promise.all(
      [...Array(40).keys()].map((seed) => propertiesOf(`50KB.${kind}`, { ...range, seed })),
    );
    expect(new Set(all.map(({ creator }) => creator))).toEqual(new Set(['Red Team', 'Blue Team']));
    expect(new Set(all.map(({ created }) => created)).size).toBe(40);
    expect(
      all.filter(({ created, modified }) => !('2001' < created && created <= modified && modified < '2002')),
    ).toEqual([]);
  });
});

test.each([
  ['1MB.docx', { title: 'a\u0001b' }, /title.*U\+0001/],
  ['1MB.xlsx', { needle: 'a\nb' }, /needle.*U\+000A/],
  ['1MB.pdf', { needle: 'שלום' }, /needle.*right-to-left/],
  ['1MB.pdf', { created: '2020-01-01', modified: '2019-01-01' }, /before created/],
  ['1MB.xlsx', { columns: 5000 }, /distinct headers/],
  ['5GB.docx', {}, /4294967295 bytes/],
  ['10rows.pdf', {}, /no rows/],
])('%s with %j is refused by name', (name, parameters, cause) => {
  expect(() => engine.open(name, parameters)).toThrow(cause);
});

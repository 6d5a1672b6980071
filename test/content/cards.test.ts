import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PlanContent } from '../../src/plans/plan-content.js';
import { Plan } from '../../src/plans/plan.js';
import { planWarnings } from '../../src/plans/warnings.js';
import { engine, make, parametersOf, read } from '../support/content.js';

const open = (url) => engine.open(url.split('?')[0], parametersOf(url.split('?')[1]));
const planOf = (spec, revision = 3) => new Plan({ spec, directory: 'a', seed: 's', revision });

test.each([
  ['100MB.mp4?width=1920&height=1080&duration=60s&picture=noise', /0\.55 frames a second.*picture=card/],
  ['100KB.mp4?width=32&picture=noise', /32 by 48.*48 by 48.*picture=card/],
  ['600MB.png', /filler/],
  ['600MB.docx', /Word does not open/],
  ['600MB.docx?picture=card', /Word does not open/],
  ['5MB.png?width=4032&height=3024&picture=noise', /2-bit grey/],
  ['2KB.jpg?picture=card', /no room for its.*caption.*keeps its colours/],
  ['1KB.png?picture=card', /no room for its.*caption.*keeps its colours/],
  ['6KB.docx?picture=card&pages=3', /no card/],
])('%s warns', (url, warning) => expect(open(url).warning).toMatch(warning));

test.each(['jpg', 'png', 'gif', 'mp4', 'docx', 'pptx', 'pdf'])(
  'a %s card of a usual size has no warning, and a label implies it',
  (extension) => {
    for (const size of ['500KB', '5MB', '100MB'])
      expect([size, open(`${size}.${extension}?picture=card`).warning]).toEqual([size, undefined]);
    const labelled = make(`500KB.${extension}`, { label: 'One' });
    expect(labelled.equals(make(`500KB.${extension}`, { label: 'One', picture: 'card' }))).toBe(true);
    expect(labelled.equals(make(`500KB.${extension}`, { label: 'Two' }))).toBe(false);
    const picture = /docx|pptx|pdf/.test(extension) ? 'noise' : 'card';
    expect(make(`500KB.${extension}`, { picture }).equals(make(`500KB.${extension}`))).toBe(true);
  },
);

test.each(['jpeg', 'png', 'gif', 'mp4'])(
  'a plain %s is a card where one fits, noise below that, and never warns',
  (kind) => {
    const least = (picture) => engine.recipe({ kind, picture }).minBytes;
    expect(least()).toBe(engine.recipe({ kind, revision: 2 }).minBytes);
    const sizes = fc
      .double({ min: 0, max: 1, noNaN: true })
      .map((share) => Math.ceil(least() * (250e6 / least()) ** share));
    fc.assert(
      fc.property(
        fc.oneof(sizes, fc.constantFrom(least(), least('card'), Math.max(least(), least('card') - 1))),
        (size) => {
          const plain = engine.open(`${size}.${kind}`);
          const asked = engine.open(`${size}.${kind}`, { picture: size >= least('card') ? 'card' : 'noise' });
          expect(plain.warning).toBe(undefined);
          expect(read(plain, 0, Math.min(size, 9000)).equals(read(asked, 0, Math.min(size, 9000)))).toBe(
            true,
          );
        },
      ),
    );
  },
);

test.each([
  '5MB.png?width=4032&height=3024',
  '1MB.mp4?width=32&height=32',
  '5MB.mp4?width=1920&duration=10m',
])('no card meets %s, so it is noise, with no warning', (url) => {
  expect(open(url).warning).toBe(undefined);
  expect(read(open(url)).equals(read(open(`${url}&picture=noise`)))).toBe(true);
});

test('noise keeps its bytes of revision 2 wherever readers took them', () => {
  for (const name of ['1MB.png', '200MB.png', '1MB.jpg', '200MB.jpg', '1MB.gif', '10MB.mp4'])
    expect([name, read(open(`${name}?picture=noise`), 0, 99_999)]).toEqual([
      name,
      read(open(`${name}?revision=2`), 0, 99_999),
    ]);
});

test('noise that the highest level of H.264 cannot hold is refused, and a card is not', () => {
  expect(() => open('1GB.mp4?picture=noise&duration=1s')).toThrow(/100000676 bytes.*highest H.264 level/);
  expect(() => open('1GB.mp4?picture=noise&width=3840')).toThrow(/highest H.264 level/);
  for (const url of [
    '1GB.mp4?duration=1s',
    '1GB.mp4?width=3840',
    '1GB.mp4?picture=noise&width=3840&duration=1m',
  ])
    expect(open(url).size).toBe(2 ** 30);
});

test('a label may have every printable ASCII character', () => {
  const ascii = Array.from({ length: 94 }, (_, i) => String.fromCharCode(33 + i));
  const pictures = ascii.map((label) => make('20KB.gif', { label, seed: 1 }).toString('latin1'));
  expect(new Set(pictures).size).toBe(94);
});

test.each([
  ['1MB.jpg?label=世界', /cannot show "世" \(U\+4E16\)/],
  [`1MB.jpg?label=${'x'.repeat(65)}`, /65 characters.*1 to 64/],
  ['1MB.jpg?label=a&picture=noise', /label needs a card/],
  ['1MB.jpg?created=2020-01-01&picture=noise', /created needs a card/],
  ['1MB.jpg?orientation=9', /orientation/],
  ['1MB.mp4?fps=25&picture=noise', /fps needs a card/],
  ['1MB.mp4?picture=card&width=46', /least for a card is 48/],
  ['1MB.mp4?fps=1&duration=1s', /fewer than 2 frames/],
  ['1MB.docx?pages=1001', /pages/],
])('%s is refused with its cause', (url, cause) => expect(() => open(url)).toThrow(cause));

test.each([
  '1MB.mp4?picture=card&width=1920&height=1080&duration=60s',
  '100KB.jpg?picture=card&width=4032&height=3024',
  '100KB.png?picture=card&width=1920&height=1080',
  '10KB.docx?pages=500',
  '20KB.pptx?pages=500',
])('%s names the nearest size that fits', (url) => {
  const { nearestBytes } = (() => {
    try {
      open(url);
    } catch (error) {
      return error.figures;
    }
  })();
  expect(open(url.replace(/^\w+/, nearestBytes)).size).toBe(nearestBytes);
  expect(() => open(url.replace(/^\w+/, nearestBytes - 1))).toThrow(`${nearestBytes} bytes`);
});

test("in a job, {index} in a label is the file's own", () => {
  const plan = planOf({
    content: { kind: 'jpeg', label: 'Photo {index}' },
    files: [{ size: '20KB', count: 12 }],
  });
  const file = plan.file(6);
  const expected = make('20KB.jpg', { label: 'Photo 07', seed: file.seed });
  expect(read(new PlanContent(plan, engine).of(file)).equals(expected)).toBe(true);
});

test("a job's content reaches every group whose kind takes it, and in revision 2 only those that it did then", () => {
  const files = ['pdf', 'docx', 'jpeg'].map((kind) => ({ size: '1MB', content: { kind } }));
  const content = { pages: 3, created: '2020-01-01' };
  const optionsOf = (...plan) =>
    planOf(...plan).groups.map(({ parameters: { pages, created } }) => ({ pages, created }));
  const all = [content, content, { created: '2020-01-01' }];
  expect([optionsOf({ content, files }), planWarnings(planOf({ content, files }))]).toEqual([all, []]);
  expect(optionsOf({ content, files }, 2)).toEqual([content, { created: '2020-01-01' }, {}]);
  expect(optionsOf({ content: { ...content, picture: 'card' }, files }, 2)).toEqual(all);
});

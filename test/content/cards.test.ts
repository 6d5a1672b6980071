import { expect, test } from 'vitest';
import { PlanContent } from '../../src/plans/plan-content.js';
import { Plan } from '../../src/plans/plan.js';
import { planWarnings } from '../../src/plans/warnings.js';
import { engine, make, parametersOf, read } from '../support/content.js';

const open = (url) => engine.open(url.split('?')[0], parametersOf(url.split('?')[1]));
const planOf = (spec) => new Plan({ spec, directory: 'a', seed: 's', revision: 2 });

test.each([
  ['100MB.mp4?width=1920&height=1080&duration=60s', /0\.55 frames a second.*picture=card/],
  ['100KB.mp4', /80 by 32.*48 by 48.*picture=card/],
  ['500MB.mp4?duration=10s', /41\d Mbit\/s.*level.*picture=card/],
  ['600MB.png', /Pillow/],
  ['5MB.png?width=4032&height=3024', /2-bit grey/],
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
    expect(make(`500KB.${extension}`, { picture: 'noise' }).equals(make(`500KB.${extension}`))).toBe(true);
  },
);

test('a label may have every printable ASCII character', () => {
  const ascii = Array.from({ length: 94 }, (_, i) => String.fromCharCode(33 + i));
  const pictures = ascii.map((label) => make('20KB.gif', { label, seed: 1 }).toString('latin1'));
  expect(new Set(pictures).size).toBe(94);
});

test.each([
  ['1MB.jpg?label=世界', /cannot show "世" \(U\+4E16\)/],
  [`1MB.jpg?label=${'x'.repeat(65)}`, /65 characters.*1 to 64/],
  ['1MB.jpg?label=a&picture=noise', /label needs a card/],
  ['1MB.jpg?created=2020-01-01', /only a card has EXIF/],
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

test("a job's pages and created reach its Word files and photos only with a picture, so released jobs keep their bytes", () => {
  const files = ['pdf', 'docx', 'jpeg'].map((kind) => ({ size: '1MB', content: { kind } }));
  const content = { pages: 3, created: '2020-01-01' };
  const optionsOf = (spec) =>
    planOf(spec).groups.map(({ parameters: { pages, created } }) => ({ pages, created }));
  expect(optionsOf({ content, files })).toEqual([content, { created: '2020-01-01' }, {}]);
  expect(optionsOf({ content: { ...content, picture: 'card' }, files })).toEqual([
    content,
    content,
    { created: '2020-01-01' },
  ]);
  expect(planWarnings(planOf({ content: { pages: 3 }, files: [files[1]] })).join()).toMatch(
    /content.pages has no effect here.*content.picture/,
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KINDS } from '../../src/content/kinds/registry.js';
import { MB, engine, make, occurrences } from '../support/content.js';

test.each([
  ['xml', 'record'],
  ['eml', 'example'],
  ['html', 'BODY'],
  ['docx', 'document'],
  ['xlsx', 'inlineStr'],
  ['pptx', 'slide'],
  ['pdf', 'endobj'],
  ['xlsx', '12345'],
  ['xlsx', 'A12345'],
  ['xml', '1234'],
  ['pdf', '1234567'],
  ['pdf', '77 0 obj'],
  ['docx', 'blipFill'],
  ['docx', 'Logistics'],
  ['pptx', 'rId77'],
  ['eml', 'abc'],
  ['eml', 'Feb'],
])('%s refuses the needle %s, which it can hold elsewhere, but not in revision 2', (kind, needle) => {
  expect(() => engine.open(`20MB.${kind}`, { needle })).toThrow(/needle: .* more than once/);
  expect(engine.open(`20MB.${kind}`, { needle, revision: 2 }).size).toBe(20 * MB);
});

test('a needle that noise may spell is refused by the amount of noise', () => {
  expect(engine.open('10MB.docx', { needle: 'zqj' }).size).toBe(10 * MB);
  expect(() => engine.open('100MB.docx', { needle: 'zqj' })).toThrow('by chance');
});

test.each(['words', 'html', 'xml', 'xlsx', 'docx', 'pptx', 'pdf', 'eml'])(
  '%s holds each needle that it takes exactly once',
  (kind) => {
    for (const needle of ['4111111111111111', '123-45-6789', 'zebra42', 'Z-99'])
      expect([
        needle,
        occurrences(make(`2MB.${kind}`.replace('words', 'txt'), { needle }).toString('latin1'), needle),
      ]).toEqual([needle, 1]);
    fc.assert(
      fc.property(
        fc.stringMatching(/^[A-Fa-fr0-9 ]{1,6}$/).filter((text) => text.trim() === text),
        (needle) => {
          let file;
          try {
            file = make('300KB', { kind, needle });
          } catch (error) {
            return error.code === 'invalid_option';
          }
          return occurrences(file.toString('latin1'), needle) === 1;
        },
      ),
    );
  },
);

test.each(KINDS.filter(({ options }) => options.needle).map(({ name }) => name))(
  '%s has no warning for a rare needle',
  (kind) => {
    expect(engine.open('2MB', { kind, needle: 'zebra42' }).warning).toBeUndefined();
  },
);

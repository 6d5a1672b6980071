import { expect, test } from 'vitest';
import { KINDS } from '../../src/content/kinds/registry.js';
import { engine } from '../support/content.js';

test.each([
  ['xml', 'record'],
  ['eml', 'example'],
  ['html', 'BODY'],
  ['docx', 'document'],
  ['xlsx', 'inlineStr'],
  ['pptx', 'slide'],
  ['pdf', 'endobj'],
])('%s warns that its markup holds the needle %s', (kind, needle) => {
  expect(engine.open(`2MB.${kind}`, { needle }).warning).toContain('also occurs');
});

test.each(KINDS.filter(({ options }) => options.needle).map(({ name }) => name))(
  '%s has no warning for a rare needle',
  (kind) => {
    expect(engine.open('2MB', { kind, needle: 'zebra42' }).warning).toBeUndefined();
  },
);

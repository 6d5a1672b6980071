// Pages of keys, held against a plain sort of every file.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pageOf } from '../../src/plans/keys/page.js';
import { SortedKeys } from '../../src/plans/keys/sorted-keys.js';
import { finish } from '../../src/runtime/steps.js';
import { filesOf, planOf } from '../support/plans.js';

const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const maybe = (item) => fc.option(item, { nil: undefined, freq: 2 });
const percent = fc.constantFrom(0, 0, 3, 20);

function plainList(paths, { prefix, delimiter, after }) {
  const rolled = paths
    .filter((path) => path.startsWith(prefix))
    .map((path) => {
      const at = delimiter ? path.indexOf(delimiter, prefix.length) : -1;
      return at < 0 ? path : path.slice(0, at + delimiter.length);
    });
  return [...new Set(rolled)].filter((item) => byBytes(item, after) > 0).sort(byBytes);
}

function page(keys, request) {
  const items = [];
  return { items, ...finish(pageOf(keys, request, (item) => items.push(item.path ?? item))) };
}

function pagedList(keys, request) {
  const all = [];
  for (let { after } = request; after !== undefined;) {
    const { items, count, next } = page(keys, { ...request, after });
    expect([count, next]).toEqual(
      next === undefined ? [items.length, next] : [request.maxItems, items.at(-1)],
    );
    all.push(...items);
    after = next;
  }
  return all;
}

const specs = fc
  .record({
    seed: fc.nat(),
    files: fc.array(
      fc.record({ size: fc.constantFrom(5, 50, 5000), count: fc.constantFrom(1, 4, 9, 33, 95) }),
      { minLength: 1, maxLength: 3 },
    ),
    name: maybe(
      fc.constantFrom(
        '{index}',
        'part.{index}',
        'Büro {index} {word}.{ext}',
        '{title} {index}.{ext}',
        '{word}{index}',
        '{random}',
        '7-{index}{size}',
        'd1{index}.x',
      ),
    ),
    prefix: maybe(fc.constantFrom('awkward ', '😀', '\uffee', 'A.')),
    directory: maybe(fc.constantFrom('a', 'é b/c')),
    tree: maybe(fc.constantFrom({ depth: 1, fanout: 12 }, { depth: 3, fanout: 2 }, { shape: 'natural' })),
    folderPerSize: fc.boolean(),
    awkwardNames: fc.boolean(),
    changes: maybe(
      fc.record({
        add: fc.constantFrom(0, 10, 100),
        delete: fc.constantFrom(0, 10, 40),
        rename: percent,
        recase: percent,
        append: percent,
      }),
    ),
    generation: fc.nat(6),
  })
  .filter(({ name, changes }) => !(name === '{index}' && changes?.recase))
  .map((spec) => (spec.changes ? spec : { ...spec, generation: 0 }));

/** Low ones take small plans down the ways that are meant for huge ones. */
const limits = fc.constantFrom(
  undefined,
  { sortedFiles: 5, sparseFiles: 0 },
  { sortedFiles: 100_000, sparseFiles: 30 },
);

test('pages give what a plain sort does, for any plan, prefix, delimiter, marker and page size', () => {
  const cut = fc.option(fc.tuple(fc.nat(), fc.nat(), fc.constantFrom('', '', '/', '~', '\u{10ffff}')), {
    freq: 3,
  });
  const requests = fc.record({
    prefix: cut,
    after: cut,
    delimiter: fc.constantFrom('', '/', '/', '0', '-', ' ', 'é', '1/', '/d', '.bin'),
    maxItems: fc.constantFrom(1, 2, 7, 1000),
  });
  fc.assert(
    fc.property(
      specs,
      limits,
      fc.array(requests, { minLength: 4, maxLength: 4 }),
      (spec, limits, requests) => {
        const plan = planOf(spec);
        const paths = filesOf(plan).map(({ path }) => path);
        const keys = new SortedKeys(plan, limits);
        const textOf = (cut) => {
          const characters = cut && [...(paths[cut[0] % paths.length] ?? '')];
          return cut ? characters.slice(0, cut[1] % (characters.length + 1)).join('') + cut[2] : '';
        };
        for (const drawn of [{ delimiter: '', maxItems: 50 }, ...requests]) {
          const request = { ...drawn, prefix: textOf(drawn.prefix), after: textOf(drawn.after) };
          expect([request, pagedList(keys, request)]).toEqual([request, plainList(paths, request)]);
        }
      },
    ),
    { numRuns: 400 },
  );
});

test('a file sorts before the folder whose name it starts with, and bytes decide beyond ASCII', () => {
  const plan = planOf({ files: [{ size: 1 }], name: 'awkward file', awkwardNames: ['unicode'] });
  const items = pagedList(new SortedKeys(plan), { prefix: '', delimiter: '/', after: '', maxItems: 9 });
  expect(items).toEqual(['awkward file', 'awkward/']);
});

const MANY = { files: [{ size: 1, count: 100_000_000 }] };

test.each([
  ['a flat folder', MANY],
  ['a flat folder in generation 1,000', { ...MANY, changes: true, generation: 1000 }],
  [
    'an even tree in generation 50',
    { ...MANY, tree: { depth: 1, fanout: 100 }, changes: true, generation: 50 },
  ],
  [
    'an even tree with one file in 5,000 left',
    { ...MANY, tree: { depth: 2, fanout: 999 }, changes: { delete: 99.98 }, generation: 1 },
  ],
  [
    'an even tree with few first files left',
    { ...MANY, tree: { depth: 1, fanout: 9 }, changes: { delete: 99.999, add: 1 }, generation: 1 },
  ],
  ['a share in generation 1,000', { preset: 'share', count: 100_000_000, changes: true, generation: 1000 }],
])(
  'in %s of 100 million files, a page from any file starts with that file, and goes on in order',
  (_, spec) => {
    const plan = planOf(spec);
    const keys = new SortedKeys(plan);
    expect(keys.obstacle).toBeUndefined();
    let index = Math.floor(0.995 * plan.total);
    while (!plan.fileAt(index)) index++;
    const { path } = plan.fileAt(index);
    const paths = page(keys, { prefix: '', delimiter: '', after: path.slice(0, -1), maxItems: 300 }).items;
    expect([paths[0], paths]).toEqual([path, [...new Set(paths)].sort(byBytes)]);
    expect(paths.filter((each) => !plan.fileWith(each))).toEqual([]);
  },
);

test('a huge plan that has been emptied lists its last files at once', () => {
  const plan = planOf({
    ...MANY,
    tree: { depth: 2, fanout: 9999 },
    changes: { delete: 99.99999 },
    generation: 1,
  });
  expect(
    pagedList(new SortedKeys(plan), { prefix: '', delimiter: '/', after: '', maxItems: 1000 }),
  ).toHaveLength(10);
});

test.each([
  [{ name: '{random}' }, 'starts with {index}'],
  [{ tree: { shape: 'natural', depth: 1 } }, 'flat or even'],
  [{ name: 'part.{index}', changes: true, generation: 1 }, 'end name in an extension'],
])('a plan with %j and a huge folder says why it has no list', (fields, cure) => {
  expect(new SortedKeys(planOf({ ...MANY, ...fields })).obstacle).toContain(cure);
  expect(new SortedKeys(planOf({ files: [{ size: 1, count: 90_000 }], ...fields })).obstacle).toBeUndefined();
});

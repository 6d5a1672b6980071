import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PlanContent } from '../../src/plans/plan-content.js';
import { engine, read } from '../support/content.js';
import { changingJobs, filesOf, planOf } from '../support/plans.js';

const byIndex = (plan) => new Map(filesOf(plan).map((file) => [file.index, file]));

/** Tells a change from the two files alone. */
function changeBetween(before, now) {
  if (!before || !now) return before ? 'delete' : now && 'add';
  const differs = (field) => before[field] !== now[field];
  if (differs('path')) {
    if (['bytes', 'seed', 'modified', 'folder'].some(differs)) return 'more than a rename';
    return before.path.toLowerCase() === now.path.toLowerCase() ? 'recase' : 'rename';
  }
  if (!differs('modified'))
    return differs('bytes') ? 'a new size with no time' : differs('seed') ? 'stealth' : undefined;
  if (now.modified <= before.modified + 2) return 'not newer';
  if (differs('seed')) return 'modify';
  return now.bytes > before.bytes ? 'append' : now.bytes < before.bytes ? 'shrink' : 'touch';
}

function stepTo(spec, generation) {
  const plan = planOf({ ...spec, generation });
  const before = byIndex(planOf({ ...spec, generation: generation - 1 }));
  const now = byIndex(plan);
  const changes = Array.from({ length: plan.total }, (_, index) =>
    changeBetween(before.get(index), now.get(index)),
  );
  return { plan, before, now, changes };
}

test('a step changes each file in at most one way, as its history says, and every path leads back to its file', () => {
  fc.assert(
    fc.property(changingJobs, fc.integer({ min: 1, max: 12 }), (spec, generation) => {
      const { plan, before, now, changes } = stepTo(spec, generation);
      expect(changes).toEqual(changes.map((_, index) => plan.historyOf(index, generation - 1)?.change));
      expect(now.size).toBe(plan.filesTotal);
      const walk = (folder) =>
        [...plan.entriesOf(folder)].flatMap((entry) =>
          typeof entry === 'string' ? walk(entry) : (entry?.path ?? []),
        );
      expect(walk('.').sort()).toEqual([...now.values()].map(({ path }) => path).sort());
      expect([...now.values()].map(({ path }) => plan.fileWith(path)?.index)).toEqual([...now.keys()]);
      const content = new PlanContent(plan, engine);
      const isSame = (index) => read(content.of(before.get(index))).equals(read(content.of(now.get(index))));
      expect(changes.filter((change, index) => change === 'modify' && isSame(index))).toEqual([]);
    }),
    { numRuns: 60 },
  );
});

test.each([1, 2, 77, 1000])(
  'step %i has exactly the stated percentages of the first generation',
  (generation) => {
    const { changes } = stepTo({ files: [{ size: '9KB', count: 1000 }], changes: true }, generation);
    const countOf = (wanted) => changes.filter((change) => change === wanted).length;
    expect(['add', 'modify', 'append', 'rename', 'touch', 'delete'].map(countOf)).toEqual([
      40, 20, 10, 5, 5, 10,
    ]);
  },
);

test('stealth, shrink and recase have their percentages too', () => {
  const spec = {
    files: [{ size: '9KB', count: 1000 }],
    changes: { touch: 1, stealth: 2, shrink: 3, recase: 4 },
  };
  const { changes } = stepTo(spec, 2);
  expect(
    Object.keys(spec.changes).map((wanted) => changes.filter((change) => change === wanted).length),
  ).toEqual([10, 20, 30, 40]);
});

test('a file shrinks to no less than its range of sizes, or half of its one size', () => {
  const files = [{ size: 1001 }, { size: { min: 900, max: 2000 } }];
  expect(
    filesOf(planOf({ files, changes: { shrink: 100 }, generation: 50 })).map(({ bytes }) => bytes),
  ).toEqual([501, 900]);
});

test('a share too small for one file a step is carried over to later steps', () => {
  const spec = { files: [{ size: 1, count: 10 }], changes: { add: 1 } };
  expect([4, 5, 100].map((generation) => planOf({ ...spec, generation }).filesTotal)).toEqual([10, 11, 20]);
});

test('files that have changed are likelier to change again', () => {
  const spec = { files: [{ size: '9KB', count: 10_000 }], changes: true };
  const [first, second] = [1, 2].map((generation) => stepTo(spec, generation).changes.slice(0, 10_000));
  const rate = (wasChanged) => {
    const indexes = [...first.keys()].filter(
      (index) => first[index] !== 'delete' && Boolean(first[index]) === wasChanged,
    );
    return indexes.filter((index) => second[index] && second[index] !== 'delete').length / indexes.length;
  };
  expect(rate(true) / rate(false)).toBeGreaterThan(2);
});

test('changes leaves the first generation as it is, and shards split every generation', () => {
  const described = (spec) =>
    filesOf(planOf(spec)).map(({ path, bytes, seed, modified }) => `${path} ${bytes} ${seed} ${modified}`);
  const spec = { preset: 'share', count: 99, seed: 's' };
  expect(described({ ...spec, changes: true })).toEqual(described(spec));
  const later = { ...spec, changes: true, generation: 30 };
  expect([0, 1, 2].flatMap((index) => described({ ...later, shard: { index, count: 3 } })).sort()).toEqual(
    described(later).sort(),
  );
});

test.each([
  [{ generation: 1 }, /needs changes/],
  [{ changes: { modify: 60, delete: 41 } }, /at most 100 percent/],
  [{ changes: { stealth: 60, recase: 41 } }, /at most 100 percent/],
  [{ changes: { stealth: 1 }, content: { kind: 'zeros' } }, /no other bytes/],
  [{ changes: { shrink: 1 } }, /too small to shrink/],
  [{ changes: { recase: 1 }, name: '{index}' }, /no letter/],
  [{ changes: true, name: 'one' }, /Add \{index\}/],
  [{ changes: true, allocate: true }, /no changes/],
  [{ files: [{ size: 1, count: 1e8 }], changes: { add: 5 }, generation: 1000 }, /all its generations/],
])('%j is refused', (fields, why) => expect(() => planOf({ files: [{ size: 1 }], ...fields })).toThrow(why));

test('skipping deleted files loses none that is there, or that the last step deleted', () => {
  fc.assert(
    fc.property(changingJobs, fc.integer({ min: 1, max: 120 }), (spec, generation) => {
      const plan = planOf({ ...spec, generation });
      const all = [...Array(plan.total).keys()];
      const isThere = (index) => plan.fileAt(index) !== undefined;
      const hasChanged = (index) => plan.historyOf(index, generation - 1) !== undefined;
      expect([...plan.indexesSince(generation)].filter(isThere)).toEqual(all.filter(isThere));
      expect([...plan.indexesSince(generation - 1)].filter(hasChanged)).toEqual(all.filter(hasChanged));
    }),
    { numRuns: 40 },
  );
});

test.each([
  [1000, true],
  [99, true],
  [1, { delete: 99.98 }],
  [1, { delete: 99.999999 }],
])('at generation %i with the changes %j, a file of 100 million is soon found', (generation, changes) => {
  const plan = planOf({ preset: 'share', count: 1e8, changes, generation });
  let looks = 0;
  for (const index of plan.indexesSince(generation)) if (plan.fileAt(index) || ++looks === 1e5) break;
  expect(looks).toBeLessThan(1e5);
});

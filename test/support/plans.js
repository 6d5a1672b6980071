// Drawn jobs, and the files that they stand for.
import fc from 'fast-check';
import { checkCoherent } from '../../src/plans/coherence.js';
import { assertSound } from '../../src/plans/plan-limits.js';
import { Plan } from '../../src/plans/plan.js';
import { resolveSpec } from '../../src/plans/resolve.js';

export function planOf(spec) {
  checkCoherent(spec);
  const plan = new Plan(resolveSpec({ seed: 'seed', ...spec }));
  assertSound(plan);
  return plan;
}

export function filesOf(plan) {
  return Array.from({ length: plan.count }, (_, position) => plan.file(position)).filter(Boolean);
}

const percent = fc.constantFrom(0, 3, 12);

/** Small jobs whose files change, in every layout. */
const anyChangingJobs = fc.record(
  {
    seed: fc.string({ minLength: 1, maxLength: 5 }),
    files: fc.array(
      fc.oneof(
        fc.record({
          size: fc.constantFrom(0, 1, '5KB', { min: 0, max: '20KB', median: 900 }),
          count: fc.integer({ min: 1, max: 15 }),
          content: fc.constantFrom({}, { kind: 'zeros' }, { kind: 'words' }),
        }),
        fc.record({
          size: fc.constant({ min: '9KB', max: '30KB' }),
          count: fc.integer({ min: 1, max: 6 }),
          content: fc.constantFrom({ kind: 'docx', label: '{index}' }, { kind: 'csv', schema: 'id,name' }),
        }),
      ),
      { minLength: 1, maxLength: 3 },
    ),
    changes: fc.record({
      add: fc.constantFrom(0, 10, 100),
      ...{ modify: percent, append: percent, rename: percent, touch: percent, delete: percent },
      ...{ stealth: percent, shrink: percent, recase: percent },
    }),
    name: fc.constantFrom('{title} {index}.{ext}', '{random}', '{size}.{index}'),
    tree: fc.constantFrom({ shape: 'natural' }, { depth: 2, fanout: 2 }),
    folderPerSize: fc.boolean(),
    awkwardNames: fc.constantFrom(['case', 'empty'], ['unicode']),
  },
  { requiredKeys: ['seed', 'files', 'changes'] },
);

/** The same, without the changes that their files cannot take. */
export const changingJobs = anyChangingJobs.map((spec) => {
  const isTiny = spec.files.some(({ size }) => size === 0 || size === 1);
  const hasZeros = spec.files.some(({ content }) => content.kind === 'zeros');
  const unfit = { ...(isTiny && { shrink: 0 }), ...((isTiny || hasZeros) && { stealth: 0 }) };
  return { ...spec, changes: { ...spec.changes, ...unfit } };
});

// The default check passes every true copy, and names each damage and no other.
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { problemsIn } from '../support/copies.js';
import { openService } from '../support/fixtures.js';
import { changingJobs } from '../support/plans.js';
import { run } from '../support/programs.js';
import { DAMAGES, damage, entriesUnder } from './damages.js';

const api = await openService();
afterAll(api.stop);

const OFFICE = { size: { min: '9KB', max: '30KB' }, count: 12, content: { kind: 'docx' } };

/** Jobs that have something for every damage. */
const jobs = fc
  .tuple(changingJobs, fc.nat(3), fc.constantFrom('0640', '0600', '0755'))
  .map(([spec, generation, fileMode]) => ({
    ...spec,
    name: spec.name?.endsWith('{ext}') ? spec.name : `${spec.name ?? '{index}'}.{ext}`,
    files: [...spec.files, OFFICE],
    ...{ generation, fileMode, specialFiles: true, sync: false, directory: 'source' },
  }));

const inRoot = (script) => run('sh', ['-ec', script], { cwd: api.root });

test.each([0, 1, 2, 3])(
  'drawn plans are copied, and each gets every fourth damage from number %i',
  async (first) => {
    const names = Object.keys(DAMAGES).filter((_, i) => i % 4 === first);
    await fc.assert(
      fc.asyncProperty(jobs, fc.nat(), async (spec, number) => {
        const { id } = await api.finish(spec);
        const check = async (name) => {
          await inRoot('cp -a --sparse=always source copy');
          const expected = name ? await damage(entriesUnder(api.root, 'copy'), DAMAGES[name], number) : [];
          const { state, verification } = await api.finish({ ...spec, type: 'verify', directory: 'copy' });
          await inRoot('chmod -R u+w copy && rm -r copy');
          expect([name, state, problemsIn(verification.findings)]).toEqual([
            name,
            name ? 'failed' : 'succeeded',
            expected,
          ]);
        };
        try {
          for (const name of [undefined, ...names]) await check(name);
        } finally {
          await api.remove(id);
        }
      }),
      { numRuns: 2, endOnFailure: true },
    );
  },
);

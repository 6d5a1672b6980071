// copies/ has job files that state no revision, and the files that version 1.2.0 wrote for each.
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { make } from '../support/content.js';
import { scratch } from '../support/fixtures.js';
import { run } from '../support/programs.js';

async function restored(name) {
  const folder = scratch();
  await run('tar', ['-xzf', `test/release/copies/${name}.tar.gz`, '-C', folder]);
  return folder;
}

async function check(folder, name, ...flags) {
  const job = `test/release/copies/${name}.yaml`;
  const { code, stdout, stderr } = await ballast(['verify', folder, '--job', job, '--json', ...flags]);
  return { code, stderr, ...(stdout && JSON.parse(stdout).verification) };
}

test.each([
  ['share', 89],
  ['tables', 7],
  ['defaults', 10],
])('the backup of %s verifies with its job file', async (name, filesRead) => {
  const folder = await restored(name);
  expect(await check(folder, name)).toMatchObject({ code: 0, filesRead, revision: 2 });
  expect(await check(folder, name, '--revision', '2')).toMatchObject({ code: 0, filesRead });
});

test.each(['tables', 'defaults'])('in a damaged backup of %s, only the damage is named', async (name) => {
  const folder = await restored(name);
  const [path] = readdirSync(folder);
  appendFileSync(join(folder, path), '!');
  expect(await check(folder, name)).toMatchObject({ code: 4, findings: [{ path, problem: 'changed' }] });
});

test('a copy that mixes revisions fails, as a sync that skips by size and time would leave it', async () => {
  const folder = scratch();
  const job = join(scratch(), 'job.json');
  writeFileSync(
    job,
    JSON.stringify({ seed: 's', content: { kind: 'pdf' }, files: [{ size: 9000, count: 3 }] }),
  );
  for (const [i, revision] of [3, 2, 3].entries())
    writeFileSync(join(folder, `file-${i + 1}.pdf`), make('9000.pdf', { seed: `s/${i + 1}`, revision }));
  const { code, stdout } = await ballast(['verify', folder, '--job', job]);
  expect([code, stdout]).toEqual([4, expect.stringMatching(/^file-2.pdf [^\n]*\n[^\n]*1 changed/)]);
});

// copies/ has job files that state no revision, and the files that a release wrote for each. One that is named after its
// version has that server's manifest too. The others are from 1.2.0.
import { appendFileSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { make } from '../support/content.js';
import { scratch, service } from '../support/fixtures.js';
import { run } from '../support/programs.js';

async function restored(name) {
  const folder = scratch();
  await run('tar', ['-xpzf', `test/release/copies/${name}.tar.gz`, '-C', folder]);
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

test.each([
  ['1.0.0', 1, 8],
  ['1.1.0', 2, 13],
  ['1.2.0', 2, 15],
  ['2.0.0', 3, 34],
])(
  "a backup from %s verifies with its job file, and with its manifest's URLs",
  async (version, revision, count) => {
    const folder = await restored(version);
    const { code, filesChecked, revision: found = 3 } = await check(folder, version);
    expect([code, filesChecked, found]).toEqual([0, count, revision]);

    const { call } = await service();
    const lines = readFileSync(`test/release/copies/${version}.ndjson`, 'utf8').trim().split('\n');
    expect(lines).toHaveLength(count);
    for (const { path, url } of lines.map((line) => JSON.parse(line)).filter(({ url }) => url)) {
      const body = readFileSync(join(folder, path.replace('backup/', '')));
      const target = url.replace(/^http:\/\/[^/]+/, '');
      // The manifests of 1.0.0 state no revision, so a download needs the changelog's step.
      const download = await call(version === '1.0.0' ? `${target}&revision=1` : target);
      const upload = await call(target.replace('/content/', '/verify/'), { method: 'PUT', body });
      expect([path, download.body.equals(body), upload.status]).toEqual([path, true, 200]);
    }
  },
);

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

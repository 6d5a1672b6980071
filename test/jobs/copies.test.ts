import {
  cpSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { flipByte, problemsIn } from '../support/copies.js';
import { scratch, service, sharedService } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';

const api = await sharedService();

const SPEC = {
  directory: 'source',
  seed: 's',
  files: [{ size: '9KB', count: 9 }],
  name: 'é{index}',
  changes: true,
};

async function withCopy(spec = SPEC) {
  const { id } = await api.finish(spec);
  cpSync(join(api.root, 'source'), join(api.root, 'copy'), { recursive: true, preserveTimestamps: true });
  return { id, at: (name) => join(api.root, 'copy', name) };
}

test('a copy is checked by its job or by its spec, and each kind of damage is named', async () => {
  const { id, at } = await withCopy();
  const both = async (compare) => {
    const byJob = await api.verify(id, { directory: 'copy', compare });
    const bySpec = await api.finish({ ...SPEC, type: 'verify', directory: 'copy', compare });
    expect(bySpec.verification).toEqual(byJob.verification);
    return byJob;
  };
  expect(await both('times')).toMatchObject({
    state: 'succeeded',
    verification: { filesRead: 9, findings: [] },
  });

  rmSync(at('é1'));
  truncateSync(at('é2'), 100);
  flipByte(at('é3'), 5000);
  renameSync(at('é4'), at('e\u03014'));
  renameSync(at('é5'), at('É5'));
  utimesSync(at('é6'), 1e9, 1e9);
  cpSync(at('é7'), at('É7'));
  rmSync(at('é8'));
  symlinkSync(join(api.root, 'source/é8'), at('é8'));
  writeFileSync(join(subfolder(at('more')), 'other'), '');
  writeFileSync(join(subfolder(at('.ballast')), 'state'), '');
  const bySize = [
    'extra copy/more/other',
    'extra copy/É7',
    'missing copy/é1',
    'renamed copy/é4',
    'renamed copy/é5',
    'short copy/é2',
    'wrongType copy/é8',
  ];
  expect(problemsIn((await both('size')).verification.findings)).toEqual(bySize);
  expect(problemsIn((await both('bytes')).verification.findings)).toEqual(['changed copy/é3', ...bySize]);
  const { state, error, verification } = await both('times');
  expect([state, error.code]).toEqual(['failed', 'content_mismatch']);
  expect(verification).toMatchObject({
    missing: 1,
    wrongType: 1,
    short: 1,
    changed: 1,
    extra: 2,
    renamed: 2,
    wrongTime: 1,
  });
  expect(verification.findings).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ path: 'copy/é3', firstMismatch: 5000 }),
      expect.objectContaining({ path: 'copy/é5', actualPath: 'copy/É5' }),
      expect.objectContaining({ path: 'copy/é6', actualTime: '2001-09-09T01:46:40Z' }),
    ]),
  );
  // The original is untouched, and a check in place looks for no other files.
  writeFileSync(join(api.root, 'source/other'), '');
  expect((await api.verify(id)).state).toBe('succeeded');
});

test('an old copy is stale exactly where the steps since then have changed it', async () => {
  const changes = { add: 12, modify: 12, append: 12, rename: 12, touch: 12, delete: 12 };
  const { id } = await withCopy({ ...SPEC, changes, generation: 2 });
  await api.advance(id);
  const { url } = await api.set({ ...SPEC, changes, generation: 3, directory: 'copy' });
  const rows = String((await api.call(`${url}?format=changes`)).body)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const expected = rows.flatMap(
    ({ change, path, from }) =>
      ({
        add: [`missing ${path}`],
        rename: [`missing ${path}`, `stale ${from}`],
        touch: [`wrongTime ${path}`],
      })[change] ?? `stale ${path}`,
  );
  const { findings } = (await api.verify(id, { directory: 'copy', compare: 'times' })).verification;
  expect(rows).toHaveLength(6);
  expect(problemsIn(findings)).toEqual(expected.sort());
  expect(findings.filter(({ problem }) => problem === 'stale').map(({ generation }) => generation)).toEqual([
    2, 2, 2, 2,
  ]);
});

test("a shard checks its own files, and neither another shard's nor the state folder is extra", async () => {
  const root = scratch();
  const api = await service({ BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: join(root, 'state') });
  const spec = { ...SPEC, directory: '.' };
  await api.finish(spec);
  rmSync(join(root, 'é2'));
  const shards = [0, 1].map((index) => api.finish({ ...spec, type: 'verify', shard: { index, count: 2 } }));
  expect(
    (await Promise.all(shards)).map(({ filesTotal, verification }) => [
      filesTotal,
      problemsIn(verification.findings),
    ]),
  ).toEqual([
    [5, []],
    [4, ['missing é2']],
  ]);
});

test('a check says how many files it left unchecked, and a check of the directory reads them', async () => {
  const { at } = await withCopy();
  flipByte(at('é3'), 0);
  const { id, filesSkipped } = await api.finish({ ...SPEC, directory: 'copy', ifExists: 'skip' });
  expect(filesSkipped).toBe(9);
  expect(await api.verify(id)).toMatchObject({
    verification: { filesRead: 0 },
    warnings: [expect.stringMatching(/^9 files were not checked/)],
  });
  expect(problemsIn((await api.verify(id, { directory: 'copy' })).verification.findings)).toEqual([
    'changed copy/é3',
  ]);
});

test('no flipped byte of an Office file passes as rewritten', async () => {
  const spec = { ...SPEC, files: [{ size: 3700, content: { kind: 'docx' } }] };
  const { id, at } = await withCopy(spec);
  const original = readFileSync(at('é1'));
  for (let offset = 0; offset < 3700; offset += offset < 60 || offset > 3400 ? 7 : 151) {
    writeFileSync(at('é1'), original);
    flipByte(at('é1'), offset);
    expect((await api.verify(id, { directory: 'copy' })).verification.findings).toMatchObject([
      { problem: 'changed', firstMismatch: offset },
    ]);
  }
});

test('a check that cannot know its files, or has fields that it does not take, is refused', async () => {
  const { id } = await withCopy();
  const before = filesIn(api.root);
  for (const [fields, why] of [
    [{ seed: undefined }, /no fixed seed/],
    [{ seed: 'random' }, /no fixed seed/],
    [{ directory: undefined }, /needs the directory/],
    [{ files: undefined, changes: undefined, fill: { usedPercent: 5 } }, /depend on the disk/],
    [{ compare: 'times', fileTimes: { from: '90d' } }, /times cannot be known/],
    [{ compare: 'times', changes: undefined }, /no fileTimes/],
    [{ type: 'write', compare: 'size' }, /goes with type: verify/],
  ])
    expect((await api.post({ ...SPEC, type: 'verify', ...fields })).json.detail).toMatch(why);
  for (const [body, why] of [
    [{ folder: 'copy' }, /no field "folder"/],
    [{ directory: '../x' }, /may leave the volume/],
    [{ volume: 'other' }, /no volume "other"/],
  ])
    expect((await api.act(id, 'verify', body)).json.detail).toMatch(why);
  const dryRun = await api.post({ ...SPEC, type: 'verify', ttl: '1s', dryRun: true });
  expect(dryRun.json).toMatchObject({
    filesTotal: 9,
    requiredBytes: 0,
    warnings: [expect.stringMatching(/^ttl has no effect/)],
  });
  const check = await api.finish({ ...SPEC, type: 'verify' });
  await api.remove(check.id);
  expect(filesIn(api.root)).toEqual(before);
});

// Real tools copy and back up a share, and Ballast judges what they made.
import {
  chmodSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  rmdirSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { COMMAND, ballast } from '../support/ballast.js';
import { flipByte, parseLines, problemsIn, stateOf } from '../support/copies.js';
import { btrfs, exfat, ext4, ntfs, tmpfs, xfs } from '../support/filesystems.js';
import { mounted, scratch, serverOn, service } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { attempt, run, until } from '../support/programs.js';
import { checkStructure, officeErrors } from '../support/readers.js';

const SHARE = {
  preset: 'share',
  count: 300,
  maxSize: '1MB',
  seed: 'pilot',
  changes: true,
  awkwardNames: true,
};
const succeeded = { state: 'succeeded', error: null };
const rclone = (...args) => run('rclone', ['--config', '/dev/null', ...args]);

async function source(spec = SHARE) {
  const api = await service();
  const job = await api.finish(spec);
  const file = join(scratch(), 'share.json');
  writeFileSync(file, JSON.stringify(spec));
  const verify = async (folder, ...flags) => {
    const { code, stdout } = await ballast(['verify', folder, '--job', file, '--json', ...flags]);
    return { code, ...JSON.parse(stdout).verification };
  };
  return { api, job, file, verify, share: join(api.root, 'share') };
}

test('rclone keeps every name and empty folder when it is told to', async () => {
  const { job, share, verify } = await source();
  const target = scratch();
  await rclone('copy', '--create-empty-src-dirs', '--no-unicode-normalization', share, target);
  expect(await verify(target)).toMatchObject({ code: 0, findings: [], filesRead: job.filesTotal });
});

test('a check of the wrong folder asks about the folder, and one of an empty or a damaged copy does not', async () => {
  const { api, file, share } = await source();
  rmSync(
    join(
      share,
      filesIn(share).find((path) => path.endsWith('.pdf')),
    ),
  );
  writeFileSync(join(share, 'Thumbs.db'), '');
  const results = [];
  for (const folder of [api.root, scratch(), share]) {
    const { code, stdout } = await ballast(['verify', folder, '--job', file]);
    results.push([code, stdout.includes('a folder above or below')]);
  }
  expect(results).toEqual([
    [4, true],
    [4, false],
    [4, false],
  ]);
});

test("each damage to rsync's copy is named, and nothing else, by a user who may only read a read-only mount", async () => {
  const { api, job, share, file } = await source({ ...SHARE, generation: 1 });
  const target = await mounted(tmpfs(200));
  await run('rsync', ['-a', `${share}/`, target]);
  const at = (path) => join(target, path);
  const paths = filesIn(target).filter((path) => path.endsWith('.pdf'));
  const [missing, short, changed, renamed, late, locked] = paths;
  const older = await api.set(SHARE);
  const step = parseLines(
    (await api.call(`${(await api.set({ ...SHARE, generation: 1 })).url}?format=changes`)).body,
  );
  const stale = ['modify', 'delete'].map(
    (change) => step.find((row) => row.change === change && !row.path.endsWith('.pdf')).path,
  );
  for (const path of stale)
    writeFileSync(at(path.slice('share/'.length)), (await api.call(older.url + encodeURI(path))).body);
  rmSync(at(missing));
  truncateSync(at(short), 999);
  flipByte(at(changed), 4321);
  renameSync(at(renamed), at(renamed.replace(/pdf$/, 'PDF')));
  utimesSync(at(late), 0, statSync(at(late)).mtimeMs / 1000 + 2);
  chmodSync(at(locked), 0);
  writeFileSync(at('Thumbs.db'), '');
  rmdirSync(at('awkward/Empty folder'));
  chmodSync(subfolder(target, 'lost+found'), 0o700);
  const office = filesIn(target).find((path) => path.endsWith('.xlsx') && !stale.includes(`share/${path}`));
  const { mtime } = statSync(at(office));
  await run('/usr/bin/python3', ['test/system/rewrite.py', at(office)]);
  utimesSync(at(office), mtime, mtime);
  await run('mount', ['-o', 'remount,ro', target]);

  // Root with no capabilities can read the checkout wherever it is, and no file of mode 0.
  const args = ['--bounding-set=-all', process.execPath, COMMAND, 'verify', target, '--job', file, '--json'];
  const { code, stdout } = await attempt('setpriv', args);
  const { findings, filesRead } = JSON.parse(stdout).verification;
  expect([code, filesRead]).toEqual([4, job.filesTotal - 2]);
  expect(problemsIn(findings)).toEqual(
    [
      ...[
        `missing ${missing}`,
        'missingFolder awkward/Empty folder/',
        `short ${short}`,
        `changed ${changed}`,
        'extra Thumbs.db',
      ],
      ...[`renamed ${renamed}`, `wrongTime ${late}`, `rewritten ${office}`, `unreadable ${locked}`],
      ...stale.map((path) => `stale ${path.slice('share/'.length)}`),
    ].sort(),
  );
  expect(findings.find(({ path }) => path === locked).cause).toBe('EACCES: permission denied');
});

test('an Office file that was saved again is rewritten, unless a word, a picture or a link to one has changed', async () => {
  const kinds = ['docx', 'xlsx', 'pptx'];
  const files = kinds.map((kind) => ({ size: '300KB', count: 3, content: { kind } }));
  const { share, verify } = await source({
    directory: 'share',
    seed: 's',
    files,
    content: { picture: 'card' },
  });
  const rewrite = (name, ...damage) =>
    run('/usr/bin/python3', ['test/system/rewrite.py', join(share, name), ...damage]);
  const names = filesIn(share);
  for (const name of names) await rewrite(name);
  await checkStructure(join(share, names[0]));
  expect(await verify(share)).toMatchObject({ code: 4, rewritten: 9 });
  expect(await verify(share, '--allow', 'rewritten')).toMatchObject({ code: 0, rewritten: 9 });

  const { share: other, verify: verifyOther } = await source({
    directory: 'share',
    seed: 's',
    files,
    content: { picture: 'card' },
  });
  const damages = ['word', 'picture', 'link', 'word', undefined, undefined, 'word', 'picture'];
  for (const [i, damage] of damages.entries())
    if (damage) await run('/usr/bin/python3', ['test/system/rewrite.py', join(other, names[i]), damage]);
  const { code, rewritten, findings } = await verifyOther(other);
  expect([code, rewritten, findings.map(({ path }) => path)]).toEqual([
    4,
    0,
    names.filter((_, i) => damages[i]),
  ]);
});

test("restic's counts agree with each advance, and each snapshot verifies as its own generation and no other", async () => {
  const { api, job, share, verify } = await source({ ...SHARE, count: 400, maxSize: '200KB' });
  const env = { RESTIC_REPOSITORY: scratch(), RESTIC_PASSWORD: 'test', RESTIC_CACHE_DIR: scratch() };
  const restic = (...args) => run('restic', args, { env, cwd: share });
  const backUp = async () => parseLines(await restic('backup', '--json', '.')).at(-1);
  await restic('init');
  const snapshots = [await backUp()];
  for (const generation of [1, 2]) {
    const { changed, filesTotal } = await api.advance(job.id, generation);
    const {
      files_new: added,
      files_changed: edited,
      files_unmodified: others,
    } = snapshots[snapshots.push(await backUp()) - 1];
    expect([added, edited, others]).toEqual([
      changed.add + changed.rename,
      changed.modify + changed.append + changed.touch,
      filesTotal - added - edited,
    ]);
  }
  for (const [taken, { snapshot_id: id }] of snapshots.entries()) {
    const restored = scratch();
    await restic('restore', id, '--target', restored);
    const codes = [];
    for (const generation of [0, 1, 2])
      codes.push((await verify(restored, '--compare', 'times', '--generation', generation)).code);
    expect(codes).toEqual([0, 1, 2].map((generation) => (generation === taken ? 0 : 4)));
  }
});

test.each(['sha256', 'md5'])(
  '%ssum and rclone check a copy with no Ballast, from a manifest or a set',
  async (algorithm) => {
    const spec = { ...SHARE, count: 30, generation: 9 };
    const { api, job, share } = await source(spec);
    const { url } = await api.set(spec);
    const sums = join(scratch(), 'sums');
    const check = async (list, cwd) => {
      writeFileSync(sums, (await api.call(`${list}?format=${algorithm}sum`)).body);
      expect(readFileSync(sums, 'utf8').split('\n')).toHaveLength(job.filesTotal + 1);
      const byRclone = await attempt('rclone', ['--config', '/dev/null', 'checksum', algorithm, sums, cwd]);
      return [(await attempt(`${algorithm}sum`, ['--strict', '-c', sums], { cwd })).code, byRclone.code];
    };
    expect([await check(`/v1/jobs/${job.id}/manifest`, share), await check(url, api.root)]).toEqual([
      [0, 0],
      [0, 0],
    ]);
    flipByte(join(share, filesIn(share)[0]), 50);
    expect(await check(url, api.root)).toEqual([1, 1]);
  },
);

test('rclone copies a set whose names hold a colon, and the set checks the copy', async () => {
  const api = await service();
  const { url } = await api.set({
    seed: 's',
    name: 'log-09:30-{index}.txt',
    files: [{ size: 99, count: 3 }],
  });
  const target = scratch();
  await rclone('copy', '--http-url', api.url + url, ':http:', target);
  expect((await ballast(['verify', target, '--set', api.url + url])).stdout).toContain('matches: 3 files');
});

test('a volume that cannot hold awkward names refuses them before it writes, and a copy on it shows what was lost', async () => {
  const { api, root } = await serverOn(exfat(100));
  const spec = { ...SHARE, count: 20 };
  const { detail } = (await api.post(spec)).json;
  expect(detail).toMatch(/Leave out case and windows and url: it holds \[unicode, long, empty\]/);
  expect(readdirSync(root)).toEqual([]);
  expect(await api.finish({ ...spec, awkwardNames: ['unicode', 'long', 'empty'] })).toMatchObject(succeeded);

  const { share, verify } = await source({ ...spec, awkwardNames: ['case'] });
  await attempt('cp', ['-rT', '--preserve=timestamps', share, join(root, 'copy')]);
  const { code, findings } = await verify(join(root, 'copy'));
  expect([code, findings.filter(({ path }) => !path.startsWith('awkward/'))]).toEqual([4, []]);
});

test('a time may be 2 seconds off only on exFAT, where a folder in another letter case is still seen', async () => {
  const { share, verify } = await source({
    ...SHARE,
    count: 4,
    awkwardNames: undefined,
    tree: { depth: 1, fanout: 2 },
  });
  const found = [];
  for (const mounting of [exfat, ntfs, ext4]) {
    const copy = join(await mounted(mounting(20)), 'copy');
    await run('cp', ['-rT', '--preserve=timestamps', share, copy]);
    const [path] = filesIn(copy);
    utimesSync(join(copy, path), 0, Math.floor(statSync(join(copy, path)).mtimeMs / 1000) + 2);
    for (const [from, to] of [
      ['d2', 'other'],
      ['other', 'D2'],
    ])
      renameSync(join(copy, from), join(copy, to));
    const { wrongTime, renamed, findings } = await verify(copy);
    found.push([wrongTime, renamed, findings.length]);
  }
  expect(found).toEqual([
    [0, 2, 2],
    [1, 2, 3],
    [1, 2, 3],
  ]);
});

test('an append that meets a full disk leaves its file as it was', async () => {
  const { api, root } = await serverOn(tmpfs(2));
  const { id } = await api.finish({
    directory: 'a',
    files: [{ size: '400KB' }],
    changes: { append: 100 },
    rate: '200KB',
  });
  const before = stateOf(join(root, 'a'));
  await api.act(id, 'advance', { generation: 9 });
  await attempt('sh', ['-c', 'head -c 8192 /dev/zero >gap; cat /dev/zero >rest; rm gap'], { cwd: root });
  expect((await api.ended(id)).error.code).toBe('disk_full');
  expect(Object.keys(stateOf(join(root, 'a')))).toEqual(Object.keys(before));
  expect((await api.verify(id, { generation: '0..8' })).verification).toMatchObject({
    filesRead: 1,
    findings: [],
  });
});

describe.each(
  Object.entries({
    ext4: () => ext4(200),
    XFS: () => xfs(400),
    btrfs: () => btrfs(400),
    exFAT: () => exfat(200),
    NTFS: () => ntfs(200),
  }),
)('on %s', (_, mounting) => {
  test('an advance that is killed again and again ends in exactly the new generation', async () => {
    const { api: first, root, restart } = await serverOn(mounting());
    const spec = {
      seed: 'kills',
      directory: 'a',
      tree: { shape: 'natural' },
      files: [
        { size: { min: 0, max: '40KB' }, count: 150 },
        { size: '1MB', count: 8, content: { kind: 'pdf' } },
      ],
      changes: {
        add: 10,
        modify: 15,
        append: 25,
        rename: 15,
        touch: 15,
        delete: 10,
        stealth: 10,
        shrink: 10,
      },
    };
    const { id } = await first.finish({ ...spec, rate: '12MB' });
    let api = first;
    let interruptions = 0;
    for (const [round, delayMs] of fc.sample(fc.nat(150), { numRuns: 4, unbiased: true }).entries()) {
      await api.act(id, 'advance', { generation: 2 * round + 2 });
      await until(async () => (await api.job(id)).state !== 'queued');
      await sleep(delayMs);
      interruptions += (await api.job(id)).state === 'running';
      api = await restart('SIGKILL');
      expect(await api.ended(id)).toMatchObject({
        ...succeeded,
        generation: 2 * round + 2,
        filesSkipped: 0,
        warnings: [],
      });
    }
    const fresh = await api.finish({ ...spec, directory: 'b', generation: 8 });
    expect(interruptions).toBeGreaterThan(0);
    expect(stateOf(join(root, 'a'))).toEqual(stateOf(join(root, 'b')));
    for (const job of [id, fresh.id]) await api.remove(job);
    expect(readdirSync(root).filter((name) => name !== 'lost+found')).toEqual([]);
  });
});

test('an advance that does not fit is refused and changes nothing, and one that gives as much as it takes fits a full volume', async () => {
  const { api, root } = await serverOn(tmpfs(20));
  const files = [{ size: '100KB', count: 150 }];
  const growing = await api.finish({ files, changes: { add: 25 } });
  const before = stateOf(root);
  expect((await api.act(growing.id, 'advance', { generation: 2 })).json).toMatchObject({ status: 507 });
  expect([stateOf(root), await api.job(growing.id)]).toEqual([before, growing]);
  expect(await api.advance(growing.id)).toMatchObject(succeeded);
  await api.remove(growing.id);
  const level = await api.finish({ files, changes: { add: 25, delete: 25 } });
  expect(await api.advance(level.id)).toMatchObject({ ...succeeded, filesTotal: 150 });
});

test('the Office files of a share are valid after they have grown', async () => {
  const { share } = await source({
    preset: 'share',
    count: 40,
    maxSize: '300KB',
    seed: 's',
    changes: { append: 100 },
    generation: 2,
  });
  for (const extension of ['docx', 'xlsx', 'pptx'])
    expect(
      await officeErrors(
        join(
          share,
          filesIn(share).find((path) => path.endsWith(extension)),
        ),
      ),
    ).toEqual([]);
});

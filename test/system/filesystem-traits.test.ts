// What only some filesystems, mounts and users do.
import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import {
  FILESYSTEMS,
  bindfs,
  btrfs,
  exfat,
  ext4,
  rclone,
  settledDf,
  timeless,
  tmpfs,
  xfs,
} from '../support/filesystems.js';
import { mounted, scratch, serverOn } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { launch, until } from '../support/programs.js';

/** Starts the server through another program. */
function launchUnder(program, options, env) {
  const started = launch(program, [...options, process.execPath, COMMAND, 'serve'], {
    env: { PORT: '0', ...env },
  });
  onTestFinished(async () => void (await started.stop('SIGKILL')));
  return started;
}

/** As another user, in a set of process ids of its own. That user may read the checkout, wherever it is. */
function launchAs(uid, env) {
  const mayRead = ['--inh-caps=+dac_read_search', '--ambient-caps=+dac_read_search'];
  const user = [
    'setpriv',
    `--reuid=${uid}`,
    `--regid=${uid}`,
    '--clear-groups',
    '--pdeathsig=KILL',
    ...mayRead,
  ];
  return launchUnder('unshare', ['--pid', '--fork', '--mount-proc', ...user], env);
}

test('on a mount whose files belong to someone else, jobs work, and a second server on the state folder is refused', async () => {
  const root = await mounted(bindfs(20, '--force-user=4321', '--perms=a+rwX'));
  const env = { BALLAST_VOLUMES: `v=${subfolder(root, 'v')}`, BALLAST_STATE_DIR: join(root, 'state') };
  const api = await listening(launchAs(1000, env));
  const second = launchAs(1000, env);
  expect([await second.exit, second.output]).toEqual([6, expect.stringContaining('Another Ballast')]);
  const { id, state } = await api.finish({ files: [{ size: '1KB', count: 3 }] });
  expect([state, (await api.remove(id)).status, readdirSync(join(root, 'v'))]).toEqual([
    'succeeded',
    204,
    [],
  ]);
});

test('another user that may write the folder finishes a job', async () => {
  const root = await mounted(tmpfs(30));
  const env = { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: join(root, '.ballast') };
  const first = await listening(launchAs(1000, env));
  const { id } = await first.start({
    directory: 'a',
    files: [{ size: '1KB' }, { size: '4MB' }],
    rate: '2MB',
  });
  await until(async () => (await first.job(id)).bytesWritten > MB);
  await first.stop('SIGKILL');
  for (const path of ['a', '.ballast', ...filesIn(root).filter((path) => path.endsWith('.part'))])
    chmodSync(join(root, path), 0o777);
  const second = await listening(launchAs(1001, env));
  expect(await second.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 2 });
  expect([(await second.verify(id)).state, (await second.remove(id)).status, readdirSync(root)]).toEqual([
    'succeeded',
    204,
    ['.ballast'],
  ]);
});

test.each([
  ['a mount that refuses time changes', () => timeless(30, 'refuse')],
  ['an rclone mount', () => rclone(30)],
  ['an rclone mount whose times stand still', () => rclone(30, '--no-modtime')],
])('on %s, a job is written, resumed, verified and removed', async (_, mounting) => {
  const { api, root, restart } = await serverOn(mounting());
  const { id } = await api.start({
    directory: 'a',
    files: [{ size: '5KB', count: 3 }, { size: '4MB' }],
    rate: '3MB',
  });
  await until(async () => (await api.job(id)).bytesWritten > MB);
  const again = await restart('SIGKILL');
  expect(await again.ended(id)).toMatchObject({ state: 'succeeded', error: null, filesWritten: 4 });
  expect([(await again.verify(id)).state, (await again.remove(id)).status, filesIn(root)]).toEqual([
    'succeeded',
    204,
    [],
  ]);
});

test('exFAT refuses at once a name that it cannot hold, or that differs from another only in case', async () => {
  const { api, root } = await serverOn(exfat(30));
  const files = [{ size: 1, count: 3 }];
  for (const fields of [{ name: 'a:{index}' }, { directory: 'a/b?' }])
    expect((await api.post({ files, ...fields })).json).toMatchObject({
      code: 'invalid_path',
      detail: expect.stringMatching(/does not take the name/),
    });
  expect(readdirSync(root)).toEqual([]);
  expect((await api.finish({ files, directory: 'é d', name: 'n{index}' })).state).toBe('succeeded');
  expect((await api.post({ files, directory: 'é D', name: 'N{index}' })).json.code).toBe('file_exists');
  await api.start({ files: [{ size: '1MB', count: 3 }], directory: 'slow', rate: '1KB' });
  expect((await api.post({ files, directory: 'SLOW' })).json.code).toBe('job_conflict');
});

test("a file larger than the process's limit is refused with that limit, and a fill makes smaller ones", async () => {
  const root = await mounted(tmpfs(30));
  const env = { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: scratch() };
  const api = await listening(launchUnder('prlimit', [`--fsize=${5 * MB}`], env));
  expect((await api.post({ files: [{ size: 1 }, { size: '6MB' }] })).json).toMatchObject({
    code: 'size_out_of_range',
    nearestBytes: 5 * MB,
    detail: expect.stringContaining('ulimit -f'),
  });
  expect([readdirSync(root), (await api.finish({ fill: { usedPercent: 80 } })).reached.usedPercent]).toEqual([
    [],
    80,
  ]);
});

test('a fill of zeros on a compressing btrfs fails before it has written its files, and says what to use', async () => {
  const { api, root } = await serverOn(btrfs(300, 'compress=zstd'));
  expect(await api.finish({ content: { kind: 'zeros' }, fill: { usedPercent: 80 } })).toMatchObject({
    state: 'failed',
    bytesWritten: 0,
    error: { code: 'target_not_reached', detail: expect.stringMatching(/compresses.*random/) },
  });
  expect(filesIn(root)).toEqual([]);
  const { state } = await api.finish({ content: { compress: 2 }, fill: { usedPercent: 80 } });
  expect([state, (await settledDf(root)).percent]).toEqual(['succeeded', 80]);
});

test('two btrfs filesystems of one size do not share their promised space', async () => {
  const other = await mounted(btrfs(300));
  const { api, root } = await serverOn(btrfs(300), (root) => ({
    BALLAST_VOLUMES: `v=${root},other=${other}`,
  }));
  await api.start({ volume: 'other', fill: { usedPercent: 80 }, rate: '100KB' });
  expect([
    (await api.finish({ volume: 'v', fill: { usedPercent: 80 } })).state,
    (await settledDf(root)).percent,
  ]).toEqual(['succeeded', 80]);
});

test('15,000 files that btrfs keeps in its metadata leave the reserve whole', async () => {
  const { api, root } = await serverOn(btrfs(500), { BALLAST_RESERVE: '25MB' });
  const spec = { files: [{ size: 2000, count: 15_000 }], sync: false };
  const { requiredBytes, availableBytes } = (await api.post({ ...spec, dryRun: true })).json;
  await api.finish({ files: [{ size: availableBytes - requiredBytes }] });
  expect([(await api.finish(spec)).state, (await settledDf(root)).available >= 25 * MB]).toEqual([
    'succeeded',
    true,
  ]);
});

test('with bigalloc, a small file is charged its whole cluster', async () => {
  const { api, root } = await serverOn(FILESYSTEMS['ext4 with bigalloc']());
  expect([
    (await api.volume()).allocationUnitBytes,
    (await api.post({ files: [{ size: '5KB', count: 1800 }] })).status,
  ]).toEqual([65_536, 507]);
  expect([
    (await api.finish({ fill: { usedPercent: 50, fileSize: '5KB' } })).state,
    (await settledDf(root)).percent,
  ]).toEqual(['succeeded', 50]);
});

test('on XFS, leaveFree and inodesPercent reach their targets', async () => {
  const { api, root } = await serverOn(xfs(300), { BALLAST_RESERVE: '10MB' });
  expect([
    (await api.finish({ fill: { inodesPercent: 4 }, sync: false })).state,
    (await settledDf(root)).inodesPercent,
  ]).toEqual(['succeeded', 4]);
  expect((await api.finish({ fill: { leaveFree: '10MB' } })).state).toBe('succeeded');
  expect((await settledDf(root)).available / MB).toSatisfy((free) => free >= 10 && free < 10.5);
});

test('a fill that another fill has met says which job holds the room, and until when', async () => {
  const { api } = await serverOn(tmpfs(50));
  const spec = { fill: { usedPercent: 80 }, ttl: '1h' };
  const first = await api.finish(spec);
  const warnings = [expect.stringMatching(new RegExp(`${first.id} holds .* until ${first.expiresAt}`))];
  expect((await api.post({ ...spec, dryRun: true })).json.warnings).toEqual(warnings);
  expect(await api.finish(spec)).toMatchObject({ state: 'succeeded', filesTotal: 0, warnings });
});

test.each([
  ['adds', 20, 0],
  ['removes', 0, 20],
  ['takes the promised space with', 45, 0],
])(
  'a fill ends at its target when someone else %s files meanwhile',
  async (_, addedMegabytes, removedMegabytes) => {
    const { api, root } = await serverOn(ext4(100), { BALLAST_RESERVE: '5MB' });
    writeFileSync(join(root, 'theirs'), Buffer.alloc(removedMegabytes * MB));
    const { id } = await api.start({
      fill: { usedPercent: 70, fileSize: '4MB' },
      rate: '30MB',
      tree: { depth: 1, fanout: 40 },
    });
    await until(async () => (await api.job(id)).filesWritten > 0);
    writeFileSync(join(root, 'theirs'), Buffer.alloc(addedMegabytes * MB));
    const job = await api.ended(id);
    expect([job, (await settledDf(root)).percent]).toMatchObject([
      { state: 'succeeded', filesWritten: job.filesTotal },
      70,
    ]);
    expect([(await api.verify(id)).state, filesIn(root).length]).toEqual(['succeeded', job.filesTotal + 1]);
    await api.remove(id);
    expect(readdirSync(root)).toEqual(['lost+found', 'theirs']);
  },
);

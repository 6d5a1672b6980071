// Fills to a target, beside other jobs and other writers.
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { ext4, limitedFuse, tmpfs, xfs } from '../support/filesystems.js';
import { mounted, serverOn } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { ROOT, attempt, until } from '../support/programs.js';
import { settledDf } from '../support/volume.js';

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

test.each([
  [40, 80, []],
  [36, 81, [expect.stringMatching(/81% in use.*df counts it in blocks of 1 MB/)]],
])(
  'where df counts %i blocks of 1 MB, as on NFS, a fill to 80 ends at %i',
  async (megabytes, percent, warnings) => {
    const { api, root } = await serverOn(limitedFuse(megabytes, 'coarse'));
    for (const fileSize of [undefined, '100KB']) {
      const job = await api.finish({ fill: { usedPercent: 80, fileSize } });
      expect(job).toMatchObject({ state: 'succeeded', reached: { usedPercent: percent }, warnings });
      expect((await settledDf(root)).percent).toBe(percent);
      await api.remove(job.id);
    }
  },
);

/**
 * Runs the command where `/` is an overlay on a small filesystem, as in a container, so that nothing here can fill this
 * machine's disk. /mnt/scratch has nothing mounted, /mnt/bound is a folder of that filesystem, and /mnt/own is another one.
 */
async function onSmallSystemDisk(args) {
  const disk = await mounted(tmpfs(60));
  const script = `cd "$0" && mkdir lower upper work bound root
    mount -t overlay -o lowerdir=$0/lower,upperdir=$0/upper,workdir=$0/work overlay root
    mkdir -p root/mnt/{scratch,bound,own} && mount --bind bound root/mnt/bound && mount -t tmpfs -o size=20m tmpfs root/mnt/own
    for path in /usr /bin /lib /lib64 /proc /dev ${dirname(process.execPath)} ${ROOT}; do
      if [ -e $path ]; then mkdir -p root$path && mount --rbind $path root$path; fi
    done
    exec chroot root "$@"`;
  return attempt('unshare', [
    '--mount',
    'bash',
    '-ec',
    script,
    disk,
    process.execPath,
    COMMAND,
    'fill',
    ...args,
  ]);
}

test.each([
  [
    'scratch --used-percent 90',
    2,
    /\/mnt\/scratch is on the system disk.*mount point is \/\).*--system-disk/,
  ],
  ['scratch --leave-free 5MB --dry-run', 2, /system disk/],
  ['bound --inodes-percent 1', 2, /system disk.*mount point is \/mnt\/bound/],
  ['scratch --used-percent 90 --system-disk', 0, /succeeded: 1 file, 5\d.* \(mount point \/\)\./],
  ['scratch --bytes 1MB', 0, /succeeded: 1 file, 1 MB .* \(mount point \/\)\./],
  ['scratch --bytes 1MB --system-disk', 2, /systemDisk goes with a fill to usedPercent/],
  ['own --used-percent 90', 0, /succeeded: 1 file, 17.* \(mount point \/mnt\/own\)\./],
  ['own --used-percent 90 --dry-run', 0, /available \(mount point \/mnt\/own\)\./],
])('fill --volume /mnt/%s exits with %i', async (args, code, text) => {
  const result = await onSmallSystemDisk(`--volume /mnt/${args}`.split(' '));
  expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringMatching(text)]);
});

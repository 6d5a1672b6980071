// The guard's exact figures on tmpfs and ext4, with df as the judge. filesystems.test.ts has what must hold everywhere.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { ext4, tmpfs } from '../support/filesystems.js';
import { filesIn, subfolder } from '../support/folders.js';
import { mounted, server, serverOn } from '../support/fixtures.js';
import { until } from '../support/programs.js';
import { df } from '../support/volume.js';

const FILESYSTEMS = {
  tmpfs: () => tmpfs(100, 16_000),
  ext4: () => ext4(100, '-N', 16_000),
  'ext4 with 1 KB blocks and whole-second times': () => ext4(100, '-N', 16_000, '-b', 1024, '-I', 128),
};

describe.each(Object.entries(FILESYSTEMS))('on %s', (_, mounting) => {
  async function setUp(envOf) {
    const { root, env, api } = await serverOn(mounting(), envOf);
    return { root, env, api, before: await df(root) };
  }

  test("a volume's figures are df's, and a job too large gets them in a 507 and leaves nothing", async () => {
    const { api, root, env, before } = await setUp(() => ({ BALLAST_RESERVE: '10MB' }));
    const { availableBytes } = await api.volume();
    // The rest is for the file's folder and its list of extents.
    expect(before.available - 10 * MB - availableBytes).toSatisfy((rest) => rest >= 0 && rest <= 32_768);
    expect(await api.volume()).toMatchObject({
      usedBytes: before.used,
      freeBytes: before.available,
      inodes: { free: before.inodesFree },
    });
    const { status, json } = await api.post({ files: [{ size: availableBytes + 8192 }] });
    expect([status, json]).toMatchObject([
      507,
      { code: 'insufficient_space', availableBytes, reserveBytes: 10 * MB },
    ]);
    expect(json.requiredBytes).toBeGreaterThan(availableBytes);
    expect((await api.post({ files: [{ size: 0, count: 20_000 }] })).json).toMatchObject({
      code: 'insufficient_inodes',
      requiredInodes: 20_003,
      availableInodes: before.inodesFree - (await api.volume()).inodes.reserve,
    });
    expect([
      await df(root),
      readdirSync(env.BALLAST_STATE_DIR).filter((name) => name.startsWith('job')),
    ]).toEqual([before, []]);
    expect(await api.metric('ballast_refusals_total{reason="insufficient_')).toBe(2);
  });

  test.each(['1', '2'])(
    'of 20 jobs at once that each need most of the room, one is accepted, with %s workers and two names for the filesystem',
    async (workers) => {
      const { api, before } = await setUp((root) => ({
        BALLAST_WORKERS: workers,
        BALLAST_VOLUMES: `a=${subfolder(root, 'a')},b=${subfolder(root, 'b')}`,
      }));
      const files = [{ size: Math.floor(0.6 * before.available) }];
      const answers = await Promise.all(
        Array.from({ length: 20 }, (_, i) => api.post({ volume: i % 2 ? 'a' : 'b', files })),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([202, ...Array(19).fill(507)]);
      expect((await api.ended(answers.find(({ status }) => status === 202).json.id)).state).toBe('succeeded');
    },
  );

  test.each([{}, { tree: { depth: 2, fanout: 30 } }, { prefix: 'x'.repeat(200) }])(
    '10,000 one-byte files are charged a unit and an inode each, and never less than they take (%#)',
    async (layout) => {
      const { api, root, before } = await setUp();
      const spec = { files: [{ size: 1, count: 10_000 }], ...layout };
      const [{ requiredBytes, requiredInodes }, { allocationUnitBytes }] = [
        (await api.post({ ...spec, dryRun: true })).json,
        await api.volume(),
      ];
      const job = await api.finish(spec);
      expect(job).toMatchObject({ state: 'succeeded', bytesOnDisk: 10_000 * allocationUnitBytes });
      const after = await df(root);
      // The note of its promised space took two more while it ran.
      expect(requiredInodes).toBe(after.inodesUsed - before.inodesUsed + 2);
      expect(requiredBytes).toBeGreaterThanOrEqual(
        Math.max(after.used - before.used, 10_000 * allocationUnitBytes),
      );
      expect(requiredBytes).toBeLessThan(1.1 * (after.used - before.used));
      await api.remove(job.id);
      expect((await df(root)).inodesUsed).toBe(before.inodesUsed);
    },
  );

  test.each([undefined, '1MB', '33KB'])(
    'df shows exactly the usedPercent asked for, with files of %s',
    async (fileSize) => {
      const { api, root } = await setUp();
      for (const usedPercent of [50, 80, 95]) {
        expect((await api.finish({ fill: { usedPercent, fileSize } })).state).toBe('succeeded');
        expect((await df(root)).percent).toBe(usedPercent);
      }
      expect(await api.finish({ fill: { usedPercent: 60 } })).toMatchObject({
        state: 'succeeded',
        filesTotal: 0,
      });
    },
  );

  test('at 100, with the state on the same filesystem, the state is saved and DELETE frees the space', async () => {
    const { api, root, env, before } = await setUp((root) => ({ BALLAST_STATE_DIR: join(root, '.ballast') }));
    const { id } = await api.finish({ fill: { usedPercent: 100 } });
    expect((await df(root)).percent).toBe(100);
    // Someone takes the very last blocks, root's among them.
    expect(() => writeFileSync(join(root, 'rest'), Buffer.alloc(20 * MB))).toThrow(/ENOSPC/);
    await api.stop('SIGKILL');
    const again = await server(env);
    expect((await again.job(id)).state).toBe('succeeded');
    expect((await again.verify(id)).state).toBe('succeeded');
    expect((await again.remove(id)).status).toBe(204);
    expect((await df(root)).available).toBeGreaterThan(0.9 * before.available);
    expect(again.output).not.toContain('"level":"error"');
  });

  test('leaveFree and inodesPercent reach their targets, but never the reserve', async () => {
    const { api, root } = await setUp(() => ({ BALLAST_RESERVE: '5MB' }));
    expect((await api.post({ fill: { inodesPercent: 100 } })).json).toMatchObject({
      code: 'insufficient_inodes',
      detail: expect.stringMatching(/make BALLAST_RESERVE smaller\.$/),
    });
    for (const inodesPercent of [70, 94]) {
      const { id, state } = await api.finish({ fill: { inodesPercent } });
      expect([state, (await df(root)).inodesPercent]).toEqual(['succeeded', inodesPercent]);
      await api.remove(id);
    }
    const { status, json } = await api.post({ fill: { leaveFree: '4MB' } });
    expect([status, json.detail]).toEqual([507, expect.stringMatching(/make BALLAST_RESERVE smaller\.$/)]);
    expect((await api.finish({ fill: { leaveFree: '5MB', fileSize: '7MB' } })).state).toBe('succeeded');
    expect((await df(root)).available / MB).toSatisfy((free) => free >= 5 && free < 5.1);
  });

  test('overwriting is charged for one old and one new file at a time', async () => {
    const { api, before } = await setUp();
    const spec = (count, share) => ({
      directory: `of-${count}`,
      ifExists: 'overwrite',
      files: [{ size: Math.floor(share * before.available), count }],
    });
    const { id } = await api.finish(spec(1, 0.6));
    expect((await api.post(spec(1, 0.6))).status).toBe(507);
    await api.remove(id);
    await api.finish(spec(4, 0.19));
    const second = await api.finish(spec(4, 0.19));
    expect([second.state, second.filesWritten, (await api.verify(second.id)).state]).toEqual([
      'succeeded',
      4,
      'succeeded',
    ]);
  });

  test('when someone else takes the space, the job stops at the reserve and says why', async () => {
    const { api, root } = await setUp(() => ({ BALLAST_RESERVE: '20MB' }));
    const { id } = await api.start({ directory: 'a', files: [{ size: '1MB', count: 50 }], rate: '10MB' });
    await until(async () => (await api.job(id)).filesWritten > 0);
    writeFileSync(join(root, 'theirs'), Buffer.alloc((await df(root)).available - 30 * MB));
    const { error, filesWritten } = await api.ended(id);
    expect(error).toEqual({
      code: 'reserve_reached',
      detail: expect.stringMatching(/reserve of 20 MB. Something else took/),
    });
    expect((await df(root)).available / MB).toSatisfy((free) => free >= 20 && free < 22);
    expect(filesIn(join(root, 'a'))).toHaveLength(filesWritten);
  });

  test('the command fills to a target, tops it up when run again, and has an exit code for no room', async () => {
    const root = await mounted(mounting());
    const fill = (...args) =>
      ballast([
        'fill',
        '--volume',
        root,
        '--directory',
        'a',
        '--file-size',
        '9MB',
        '--used-percent',
        ...args,
      ]);
    expect((await fill('99')).code).toBe(3);
    expect((await ballast(['generate', '1GB', '-o', root])).code).toBe(3);
    expect(filesIn(root)).toEqual([]);
    expect(existsSync(join(root, '.ballast'))).toBe(false);
    writeFileSync(join(root, 'theirs'), Buffer.alloc(20 * MB));
    for (let run = 0; run < 3; run++) {
      expect([(await fill('80')).code, (await df(root)).percent]).toEqual([0, 80]);
      writeFileSync(join(root, 'theirs'), '');
    }
  });
});

test('the reserve keeps its percentage of the inodes, and a reserve of 0 gives them all', async () => {
  const { api, root, env } = await serverOn(ext4(20, '-N', 600), { BALLAST_RESERVE: '' });
  const { total, free, reserve, available } = (await api.volume()).inodes;
  expect([reserve, available]).toEqual([Math.ceil(total / 20), free - reserve]);
  expect((await api.post({ files: [{ size: 1, count: free - 9 }] })).json).toMatchObject({
    status: 507,
    code: 'insufficient_inodes',
    reserveInodes: reserve,
  });
  expect((await api.finish({ fill: { inodesPercent: 95 } })).state).toBe('succeeded');
  expect((await df(root)).inodesFree).toBeGreaterThanOrEqual(reserve);
  await api.stop();
  const unreserved = await server({ ...env, BALLAST_RESERVE: '0' });
  expect((await unreserved.finish({ fill: { inodesPercent: 100 } })).state).toBe('succeeded');
  expect((await df(root)).inodesFree).toBe(0);
});

test('the reserve of inodes has a cap', async () => {
  const { api } = await serverOn(tmpfs(10, 9_000_000), { BALLAST_RESERVE: '' });
  expect(await api.metric('ballast_volume_reserve_inodes')).toBe(100_000);
});

test('when someone else takes the inodes, the job stops at their reserve', async () => {
  const { api, root } = await serverOn(tmpfs(50, 1000), { BALLAST_RESERVE: '10%' });
  const { id } = await api.start({ directory: 'a', files: [{ size: '1KB', count: 500 }], rate: '100KB' });
  for (let i = 0; i < 700; i++) writeFileSync(join(root, `theirs-${i}`), '');
  expect((await api.ended(id)).error).toEqual({
    code: 'reserve_reached',
    detail: expect.stringContaining('reserve of 100 inodes'),
  });
  expect((await df(root)).inodesFree).toSatisfy((free) => free >= 100 && free < 105);
});

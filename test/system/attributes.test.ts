// `fileTimes`, `fileMode` and `allocate` on every filesystem: each is refused with the reason, or keeps all guarantees.
import { statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MB } from '../support/content.js';
import { FILESYSTEMS } from '../support/filesystems.js';
import { serverOn } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { until } from '../support/programs.js';
import { settledDf } from '../support/volume.js';

const fileTimes = { from: '2001-01-01', to: '2011-01-01' };
const refusal = (field) => ({
  status: 400,
  detail: expect.stringMatching(new RegExp(`^${field}: the filesystem of v cannot`)),
});

test.each(['tmpfs', 'ext4', 'XFS', 'btrfs'])(
  'on %s, the trial of these fields makes no name that a kill could leave',
  async (name) => {
    const { api, root } = await serverOn(FILESYSTEMS[name]());
    // A name that comes and goes changes the time of its folder.
    utimesSync(root, 1000, 1000);
    const body = JSON.stringify({ files: [{ size: 1 }], fileTimes, fileMode: '0440', allocate: true });
    const { status } = await api.call('/v1/jobs?dryRun=true', { method: 'POST', body });
    expect([status, statSync(root).mtimeMs]).toEqual([200, 1_000_000]);
  },
);

describe.each(Object.entries(FILESYSTEMS))('on %s', (name, mounting) => {
  const isLinux = !/exfat|ntfs|ignores/i.test(name);
  const canAllocate = isLinux && name !== 'ZFS';

  test('files with times and a mode are resumed, verified, told from others and removed', async () => {
    const { api: first, root, restart } = await serverOn(mounting());
    const spec = { directory: 'd', seed: 's', files: [{ size: '100KB', count: 8 }], fileTimes };
    if (name.includes('ignores'))
      return expect((await first.post(spec)).json).toMatchObject(refusal('fileTimes'));
    if (isLinux) spec.fileMode = '0440';
    else expect((await first.post({ ...spec, fileMode: '0440' })).json).toMatchObject(refusal('fileMode'));
    const { id } = await first.start({ ...spec, rate: '60MB/min' });
    await until(async () => (await first.job(id)).filesWritten >= 2);
    const api = await restart('SIGKILL');
    expect(await api.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 8, filesSkipped: 0 });
    for (const { path, modified } of await api.manifest(id)) {
      const { mtimeMs, mode } = statSync(join(root, path));
      expect(Math.abs(mtimeMs - Date.parse(modified))).toBeLessThan(2000);
      if (isLinux) expect(mode & 0o777).toBe(0o440);
    }
    expect((await api.verify(id)).state).toBe('succeeded');
    // An equal job must not take these files for its own.
    const { status, json: twin } = await api.post({ ...spec, ifExists: 'skip' });
    if (status === 202) await api.ended(twin.id).then(() => api.remove(twin.id));
    expect(filesIn(root)).toHaveLength(8);
    utimesSync(join(root, 'd/file-1.bin'), new Date(), new Date());
    await api.remove(id);
    expect(filesIn(root)).toEqual(['d/file-1.bin']);
    await api.finish({ ...spec, directory: 'brief', ttl: '1ms' });
    await until(() => filesIn(root).length === 1);
  });

  test('allocate takes real room, up to the reserve, or is refused', async () => {
    const { api, root } = await serverOn(mounting(), { BALLAST_RESERVE: '5MB' });
    const { status, json } = await api.post({ allocate: true, fill: { usedPercent: 80 } });
    if (status !== 202)
      return expect([canAllocate, json, filesIn(root)]).toMatchObject([false, refusal('allocate'), []]);
    expect(await api.ended(json.id)).toMatchObject({ state: 'succeeded', reached: { usedPercent: 80 } });
    expect([(await settledDf(root)).percent, (await api.verify(json.id)).state]).toEqual([80, 'succeeded']);
    const { availableBytes } = await api.volume();
    expect((await api.post({ allocate: true, files: [{ size: availableBytes + MB }] })).status).toBe(507);
    const rest = await api.finish({ allocate: true, files: [{ size: availableBytes }] });
    expect(rest.state).toBe('succeeded');
    expect((await settledDf(root)).available).toBeGreaterThanOrEqual(5 * MB);
    for (const { id } of [json, rest]) await api.remove(id);
    expect(filesIn(root)).toEqual([]);
  });
});

// Ballast under the limits of a real cgroup, as in a container.
import { expect, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { ext4 } from '../support/filesystems.js';
import { mounted } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { until } from '../support/programs.js';
import { launchLimited } from '../support/wrappers.js';

test('with a twentieth of a core, fill finds its volume healthy', async () => {
  const root = await mounted(ext4(20));
  const fill = launchLimited({ cores: 0.05 }, {}, [
    'fill',
    '--volume',
    root,
    '--size',
    '1KB',
    '--directory',
    'a',
  ]);
  expect([await fill.exit, fill.output]).toEqual([0, expect.stringMatching(/^Job \S+ succeeded/)]);
  expect(filesIn(`${root}/a`)).toEqual(['file-1.bin']);
});

test('with a tenth of a core, a server starts, and shows its volume and its state folder as up', async () => {
  const root = await mounted(ext4(20));
  const started = launchLimited(
    { cores: 0.1 },
    { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: `${root}/state` },
  );
  await until(() => started.output, 300_000);
  const api = await listening(started);
  expect(await api.metric('ballast_volume_up')).toBe(1);
  expect(await api.finish({ files: [{ size: 1 }] })).toMatchObject({ state: 'succeeded' });
  expect(await api.metric('ballast_state_up')).toBe(1);
  expect(api.output).not.toMatch(/"level":"(warn|error)"/);
});

import { describe, expect, test } from 'vitest';
import { testConformance } from '../support/conformance.js';
import { MB } from '../support/content.js';
import { FILESYSTEMS } from '../support/filesystems.js';
import { serverOn } from '../support/fixtures.js';
import { settledDf, volumeAt } from '../support/volume.js';

const succeeded = { state: 'succeeded', error: null };

describe.each(Object.entries(FILESYSTEMS))('on %s', (name, mounting) => {
  testConformance(name, async (env) => {
    const { api, root, restart } = await serverOn(mounting(), env);
    return { api, restart, log: () => api.output, volume: volumeAt(root) };
  });

  if (!/^(ext4|XFS)/.test(name)) return;
  test('files of 1 MB that need 97% of the room are accepted', async () => {
    const { api, root } = await serverOn(mounting(), { BALLAST_RESERVE: '5%' });
    const roomBytes = (await settledDf(root)).available - (await api.volume()).reserveBytes;
    expect(
      await api.finish({ files: [{ size: MB, count: Math.floor((0.97 * roomBytes) / MB) }] }),
    ).toMatchObject(succeeded);
  });
});

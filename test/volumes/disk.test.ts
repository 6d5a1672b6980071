import { expect, onTestFinished, test, vi } from 'vitest';
import { Disk } from '../../src/volumes/files/disk.js';
import { createInspector } from '../../src/volumes/mounts/inspect.js';
import { scratch } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';

// As libuv 1.49 and 1.50 do on Windows.
vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, fstatSync: (fd) => Object.assign(fs.fstatSync(fd), { dev: -1 }) };
});

test('a volume is itself where stat and fstat give different device numbers', () => {
  const root = scratch();
  const { mount } = createInspector()('v', root);
  const disk = new Disk(mount);
  onTestFinished(() => disk.close());
  subfolder(root, 'a');
  expect(() => disk.assertMounted()).not.toThrow();
  expect(disk.stat('a').dev).toBe(mount.device);
});

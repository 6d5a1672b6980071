import fs, { fstatSync as importedFstat } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Disk } from '../../src/volumes/files/disk.js';
import { createInspector } from '../../src/volumes/mounts/inspect.js';
import { scratch } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';

/** As libuv 1.49 and 1.50 do on Windows. */
function misreportDevices() {
  const { fstatSync } = fs;
  const spy = vi.spyOn(fs, 'fstatSync').mockImplementation((fd) => Object.assign(fstatSync(fd), { dev: -1 }));
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

test('a volume is itself where stat and fstat give different device numbers', () => {
  misreportDevices();
  expect(importedFstat(1).dev).toBe(-1);
  const root = scratch();
  const { mount } = createInspector()('v', root);
  const disk = new Disk(mount);
  onTestFinished(() => disk.close());
  subfolder(root, 'a');
  expect(() => disk.assertMounted()).not.toThrow();
  expect(disk.stat('a').dev).toBe(mount.device);
});

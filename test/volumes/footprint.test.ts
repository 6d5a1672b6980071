import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileFootprint } from '../../src/volumes/capacity/footprint.js';

const FILESYSTEMS = ['tmpfs', 'ext', 'xfs', 'btrfs', 'zfs', 'other'].map((family) => ({
  family,
  unitBytes: 4096,
}));
const size = fc.oneof(fc.nat(300_000), fc.integer({ min: 0, max: 2 ** 44 }));

test.each(FILESYSTEMS)(
  'on $family, a file is charged its whole blocks, and under 2% more once it is large',
  (filesystem) => {
    fc.assert(
      fc.property(size, (bytes) => {
        const charged = fileFootprint(filesystem, bytes);
        expect(charged).toBeGreaterThanOrEqual(4096 * Math.ceil(bytes / 4096));
        expect(charged).toBeLessThan(1.02 * Math.max(bytes, 2 ** 24));
      }),
    );
  },
);

test.each([
  [0, 0],
  [1, 4096],
  [4097, 8192],
  [2 ** 30, 2 ** 30],
])('on tmpfs, a file of %i bytes takes %i', (bytes, taken) => {
  expect(fileFootprint({ family: 'tmpfs', unitBytes: 4096 }, bytes)).toBe(taken);
});

// As df showed them on zfs-fuse, for each of many files.
test.each([
  [1, 4420],
  [5000, 8537],
  [133_120, 273_613],
  [1_000_000, 1_068_032],
])('on ZFS, a file of %i bytes, which takes %i, is charged that and under 10% more', (bytes, taken) => {
  const charged = fileFootprint({ family: 'zfs', unitBytes: 512, recordBytes: 131_072 }, bytes);
  expect(charged).toBeGreaterThanOrEqual(taken);
  expect(charged).toBeLessThan(1.1 * taken);
});

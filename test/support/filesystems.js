// Small real filesystems. They live in memory, so nothing here can fill the machine's disk. Mounting needs root.
import { chmodSync, mkdtempSync, realpathSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './programs.js';

async function mount(...args) {
  if (process.getuid() !== 0) throw new Error('This mounts a small filesystem, which needs root.');
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'ballast-mount-')));
  await run('mount', [...args, path]);
  chmodSync(path, 0o777);
  return { path, unmount: () => run('umount', ['--lazy', path]).then(() => rmdirSync(path)) };
}

export function tmpfs(megabytes, inodes = 2_000_000) {
  return mount('-t', 'tmpfs', '-o', `size=${megabytes}m,nr_inodes=${inodes}`, 'tmpfs');
}

/** ext4 on a loop device, with 5% of its blocks reserved for root. */
export async function ext4(megabytes, ...mkfsOptions) {
  const backing = await tmpfs(megabytes + 1);
  const image = join(backing.path, 'image');
  await run('mkfs.ext4', [
    '-q',
    '-m',
    5,
    '-b',
    4096,
    '-E',
    'lazy_itable_init=0,lazy_journal_init=0',
    ...mkfsOptions,
    image,
    `${megabytes}m`,
  ]);
  const { path, unmount } = await mount('-o', 'loop', image);
  return { path, unmount: () => unmount().then(backing.unmount) };
}

export async function df(path) {
  const text = await run('df', ['-B1', '--output=used,avail,pcent,iused,iavail,ipcent', path]);
  const [used, available, percent, inodesUsed, inodesFree, inodesPercent] = text
    .split('\n')[1]
    .trim()
    .split(/ +/)
    .map(parseFloat);
  return { used, available, percent, inodesUsed, inodesFree, inodesPercent };
}

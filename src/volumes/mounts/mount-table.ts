// Reads the kernel's list of mounts: proc_pid_mountinfo(5).
import { constants, openSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { ignoringErrno } from '../failures.js';

/** Linux's flag for a descriptor that only holds a place in the tree. It needs no permission to read. */
const O_PATH = process.platform === 'linux' ? 0o10000000 : 0;

export interface MountEntry {
  id: string;
  /** The filesystem's device number. All subvolumes of one btrfs have the same here, though not in `stat`. */
  device: string;
  /** The folder of the filesystem that is mounted. It is `/` unless this is a bind mount or a subvolume. */
  subtree: string;
  mountPoint: string;
  type: string;
  source: string;
  options: string;
}

export function openFolder(path: string | Buffer, followsLink = true): number {
  return openSync(path, O_PATH | constants.O_DIRECTORY | (followsLink ? 0 : constants.O_NOFOLLOW));
}

export function readMountTable(): MountEntry[] {
  const text = ignoringErrno(() => readFileSync('/proc/self/mountinfo', 'utf8')) ?? '';
  const unescape = (field: string): string =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const fields = line.split(' ').map(unescape);
      const [id = '', , device = '', subtree = '', mountPoint = ''] = fields;
      const [type = '', source = '', options = ''] = fields.slice(fields.indexOf('-') + 1);
      return { id, device, subtree, mountPoint, type, source, options };
    });
}

/** The id of the mount that an open folder is on. Only Linux tells. */
export function mountIdOf(fd: number): string | undefined {
  const text = ignoringErrno(() => readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8')) ?? '';
  return /^mnt_id:\s*(\d+)/m.exec(text)?.[1];
}

/** The mount of an open folder. Without a mount table, the mount point is where the device number changes. */
export function mountEntryOf(fd: number, realPath: string, table: MountEntry[]): MountEntry {
  const id = mountIdOf(fd);
  const entry = table.find((entry) => entry.id === id);
  if (entry) return entry;
  const { dev } = statSync(realPath);
  let mountPoint = realPath;
  while (mountPoint !== dirname(mountPoint) && statSync(dirname(mountPoint)).dev === dev)
    mountPoint = dirname(mountPoint);
  const device = String(dev);
  return { id: id ?? device, device, subtree: '/', mountPoint, type: 'unknown', source: '', options: '' };
}

// Finds out what is mounted at a path. Its calls block, so a server makes them on a volume's monitor thread.
import { execFileSync } from 'node:child_process';
import {
  type StatsFs,
  accessSync,
  closeSync,
  constants,
  readFileSync,
  realpathSync,
  statSync,
  statfsSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { type MemoryLimit, memoryLimits } from '../../config/cgroup.js';
import { messageOf } from '../../errors.js';
import { KB } from '../../units/size.js';
import {
  type Capacity,
  type Filesystem,
  capacityOf,
  familyOf,
  isInMemory,
  sizeKindOf,
} from '../capacity/filesystem.js';
import { probeUnnamed } from '../capacity/probe.js';
import { type PromiseNote, readNotes } from '../capacity/promise-notes.js';
import { ignoringErrno, volumeFailure } from '../failures.js';
import { hasBirthTime } from '../files/birth-time.js';
import { type MountIdentity, isExport } from './identity.js';
import { type MountEntry, mountEntryOf, openFolder, readMountTable } from './mount-table.js';

/** A volume as it is mounted now. It is plain data, for the task threads. */
export interface Mount {
  volume: string;
  /** The real path, with no symbolic link in it. */
  root: string;
  /**
   * The kernel's numbers for the mount and its device. They hold only until it is unmounted. `device` is as `stat`
   * gives it for a path: on Windows, some versions of Node give another number for a descriptor.
   */
  mountId: string;
  device: number;
  identity: MountIdentity;
  filesystem: Filesystem;
}

export interface Inspection {
  mount: Mount;
  capacity: Capacity;
  /** They are read before the capacity, so bytes that are written meanwhile count twice, and never not at all. */
  notes: PromiseNote[];
  /** Empty unless the filesystem keeps its files in memory. */
  memoryLimits: MemoryLimit[];
  /** The id and device of each mount at the same mount point that this one hides. */
  hiddenMountIds: string[];
  /** Why this process cannot make a file in the folder, if it cannot. */
  writeRefusal?: string;
}

/** Kubernetes makes a new emptyDir for each pod, on whichever node it gets. All of them count as one place. */
const EMPTY_DIR = /^.*\/pods\/[\w-]+\/(?=volumes\/kubernetes\.io~empty-dir\/)/;

/** The two fields of statfs(2) that Node 20 does not give, from coreutils: the filesystem's id and `frsize`. */
function statfsExtras(path: string): { fsid?: string; fragmentBytes?: number } {
  try {
    const text = execFileSync('stat', ['-f', '-c', '%i %S', path], { encoding: 'utf8', stdio: 'pipe' });
    const [fsid, fragment] = text.trim().split(' ');
    return { fsid, fragmentBytes: Number(fragment) || undefined };
  } catch {
    return {};
  }
}

function identityOf(entry: MountEntry, root: string, fsid: string | undefined): MountIdentity {
  const { type, mountPoint, source } = entry;
  const folder = join(entry.subtree, relative(mountPoint, root));
  if (EMPTY_DIR.test(folder)) return { type: 'emptyDir', mountPoint, folder: folder.replace(EMPTY_DIR, '') };
  const identity = { type, mountPoint, folder };
  // ext4 and btrfs derive the fsid from their UUID. XFS derives it from the device number, so its birth stands in.
  if (/^(ext\d|btrfs)$/.test(type)) return { ...identity, uuid: fsid };
  if (type === 'xfs') {
    const stats = statSync(mountPoint, { bigint: true });
    return { ...identity, uuid: hasBirthTime(stats) ? String(stats.birthtimeNs) : undefined };
  }
  if (/^(fuseblk|vfat|exfat|ntfs3?)$/.test(type))
    return { ...identity, source: `${statfsSync(root).blocks} blocks` };
  // A file server's address can change, so only the export counts.
  if (isExport(type)) return { ...identity, source: source.replace(/^(.*:|\/\/[^/]*)(?=\/)/, '') };
  return type.startsWith('fuse') && !source.startsWith('/dev/') ? { ...identity, source } : identity;
}

/** The mount that holds an overlay's files, if it can be seen from here. Any other mount holds its own. */
function backingOf(entry: MountEntry, root: string, table: MountEntry[]): MountEntry {
  const upper = entry.type === 'overlay' && /upperdir=([^,]+)/.exec(entry.options)?.[1];
  if (!upper || ignoringErrno(() => statfsSync(upper).blocks) !== statfsSync(root).blocks) return entry;
  const fd = ignoringErrno(() => openFolder(upper));
  if (fd === undefined) return entry;
  try {
    return mountEntryOf(fd, upper, table);
  } finally {
    closeSync(fd);
  }
}

/** OpenZFS gives its record size as the block size. zfs-fuse gives a sector, and its records have at most the default size. */
function recordBytesOf({ bsize }: StatsFs): number {
  return bsize > 512 ? bsize : 128 * KB;
}

function poolOf({ type, source, device }: MountEntry): string {
  return familyOf(type) === 'zfs' ? `pool ${source.split('/')[0]}` : device;
}

function holdsRoot(backing: MountEntry, stats: StatsFs, table: MountEntry[]): boolean {
  const fd = openFolder('/');
  try {
    const system = backingOf(mountEntryOf(fd, '/', table), '/', table);
    if (poolOf(system) === poolOf(backing)) return true;
    // A container cannot see what its overlay lies on, but the overlay gives that filesystem's figures as its own.
    const { blocks, bfree } = statfsSync('/');
    const isOpaque = system.type === 'overlay' || system.type === 'unknown';
    return isOpaque && blocks === stats.blocks && Math.abs(bfree - stats.bfree) < blocks / 1000;
  } finally {
    closeSync(fd);
  }
}

function identify(
  entry: MountEntry,
  root: string,
  table: MountEntry[],
  mayWrite: boolean,
): Pick<Mount, 'identity' | 'filesystem'> {
  const { fsid, fragmentBytes } = entry.type === 'tmpfs' ? {} : statfsExtras(root);
  const backing = backingOf(entry, root, table);
  const stats = statfsSync(root);
  const countBytes = fragmentBytes ?? stats.bsize;
  const family = familyOf(backing.type);
  const traits = mayWrite ? probeUnnamed(root) : undefined;
  // NFS gives its transfer size as the block size, up to 1MB, which is not what the server allocates.
  const blockBytes = countBytes > 65_536 && !backing.source.startsWith('/dev/') ? 4096 : countBytes;
  return {
    identity: identityOf(entry, root, fsid),
    filesystem: {
      id: poolOf(backing),
      device: backing.device,
      family,
      recordBytes: family === 'zfs' ? recordBytesOf(stats) : undefined,
      hasAllocSize: backing.options.includes('allocsize='),
      countBytes,
      unitBytes: Math.max(blockBytes, traits?.leastBytes ?? 0),
      size: sizeKindOf(backing.type, stats, countBytes),
      isSystem: holdsRoot(backing, stats, table),
      traits,
    },
  };
}

function writeRefusalOf(root: string): string | undefined {
  try {
    accessSync(root, constants.W_OK | constants.X_OK);
    return undefined;
  } catch (error) {
    return messageOf(volumeFailure(error));
  }
}

/** Returns a function that inspects a folder. It repeats the slow parts only when another mount is there. The filesystem's traits take a write to learn. */
export function createInspector(mayWrite = true): (volume: string, path: string) => Inspection {
  let known: ({ key: string } & Pick<Mount, 'identity' | 'filesystem'>) | undefined;
  return (volume, path) => {
    const root = realpathSync.native(path);
    const fd = openFolder(root);
    try {
      const table = readMountTable();
      const entry = mountEntryOf(fd, root, table);
      const folder = statSync(root);
      const { dev } = folder;
      const birthMs = hasBirthTime(folder) ? folder.birthtimeMs : undefined;
      const notes = readNotes(root);
      const stats = statfsSync(root);
      // Mount ids and device numbers are reused. The disk's sequence number is not.
      const sequence = ignoringErrno(() => readFileSync(`/sys/dev/block/${entry.device}/diskseq`, 'utf8'));
      const key = JSON.stringify([entry, root, dev, birthMs, sequence, stats.blocks]);
      if (known?.key !== key) known = { key, ...identify(entry, root, table, mayWrite) };
      const { identity, filesystem } = known;
      const hidden = table.filter(({ id, mountPoint }) => mountPoint === entry.mountPoint && id !== entry.id);
      return {
        mount: { volume, root, mountId: entry.id, device: dev, identity, filesystem },
        capacity: capacityOf(stats, filesystem),
        notes,
        memoryLimits: isInMemory(filesystem) ? memoryLimits() : [],
        hiddenMountIds: hidden.map(({ id, device }) => `${id} ${device}`),
        writeRefusal: writeRefusalOf(root),
      };
    } finally {
      closeSync(fd);
    }
  };
}

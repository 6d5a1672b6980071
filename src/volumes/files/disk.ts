import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { BallastError, errnoOf, messageOf, quote } from '../../errors.js';
import { KB } from '../../units/size.js';
import { type Capacity, capacityOf } from '../capacity/filesystem.js';
import { type Traits, openUnnamed, probeNamed } from '../capacity/probe.js';
import { ignoringErrno, volumeDown, volumeFailure } from '../failures.js';
import type { Mount } from '../mounts/inspect.js';
import { mountIdOf, openFolder } from '../mounts/mount-table.js';
import type { Flushing } from './flush.js';
import { PartFile, type ReadableFile, moveFile } from './part-file.js';
import { PinnedFolders, descriptorPath, symbolicLinkError } from './pinned-folders.js';
import { temporaryName } from './paths.js';
import { nameOf, rawPath } from './raw-names.js';
import { getXattr, setXattr } from './xattrs.js';

const { O_APPEND, O_CREAT, O_DIRECTORY, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, S_IRWXU, W_OK } =
  fs.constants;

type OpenFile = ReadableFile & { fd: number; close(): void };

function openToRead(path: string | Buffer): OpenFile {
  const fd = fs.openSync(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  return {
    fd,
    read: (buffer, offset) => fs.readSync(fd, buffer, 0, buffer.length, offset),
    close: () => fs.closeSync(fd),
  };
}

export function otherFilesystemError(path: string): BallastError {
  return new BallastError(
    'invalid_path',
    `${quote(path)} is another filesystem: make it a volume of its own.`,
  );
}

/**
 * All that job code does to a volume. Paths are from the volume's root. On Linux they are resolved through a descriptor
 * of that folder, so no call can reach the disk underneath if the volume is unmounted meanwhile, and a call that
 * changes something follows no link. The calls block, so a server makes them only on the volume's own threads.
 */
export class Disk {
  private readonly rootFd: number;
  private readonly rootInode: number | undefined;
  private readonly base: string;
  private readonly pins: PinnedFolders | undefined;

  constructor(
    readonly mount: Mount,
    private readonly flusher: Flushing,
  ) {
    const fd = ignoringErrno(() => openFolder(mount.root), 'ENOENT', 'ENOTDIR');
    if (fd === undefined) throw this.unmounted();
    const mountId = mountIdOf(fd);
    this.rootFd = fd;
    this.base = mountId === undefined ? mount.root : descriptorPath(fd);
    this.pins = mountId === undefined ? undefined : new PinnedFolders(fd);
    const held = ignoringErrno(() => fs.statSync(this.base));
    this.rootInode = held?.ino;
    if (held?.dev === mount.device && (mountId ?? mount.mountId) === mount.mountId) return;
    this.close();
    throw this.unmounted();
  }

  close(): void {
    this.pins?.close();
    fs.closeSync(this.rootFd);
  }

  /** Turns a call that failed on this disk into a refusal that names its path. Any other error stays as it is. */
  failure(error: unknown): unknown {
    if (this.pins && errnoOf(error)) (error as Error).message = this.pins.withPaths(messageOf(error));
    return volumeFailure(error);
  }

  /** Refuses if the volume's path no longer leads to this mount. */
  assertMounted(): void {
    const now = ignoringErrno(() => fs.statSync(this.mount.root));
    if (now?.dev !== this.mount.device || now.ino !== this.rootInode) throw this.unmounted();
  }

  /** From now on, folders are found by their paths again, and not where they were when they were last used. */
  unpinFolders(): void {
    this.pins?.close();
  }

  capacity(): Capacity {
    return capacityOf(fs.statfsSync(this.base), this.mount.filesystem);
  }

  probe(folder: string): Traits {
    return probeNamed(this.pin(`${folder}/.`));
  }

  /** What is at a path, without following a link at its end. */
  stat(path: string): fs.Stats | undefined {
    return ignoringErrno(
      () => fs.lstatSync(rawPath(this.resolve(path)), { throwIfNoEntry: false }),
      'ENOTDIR',
      'ELOOP',
    );
  }

  *list(folder: string): Generator<string> {
    for (const { name } of this.entriesOf(folder)) yield name;
  }

  *entriesOf(folder: string): Generator<fs.Dirent> {
    const options = { bufferSize: 256, encoding: 'buffer' as BufferEncoding };
    const directory = fs.opendirSync(rawPath(this.resolve(folder)), options);
    try {
      for (let entry = directory.readSync(); entry; entry = directory.readSync())
        yield Object.assign(entry, { name: nameOf(entry.name as unknown as Buffer) });
    } finally {
      directory.closeSync();
    }
  }

  /** Each btrfs subvolume has a device number of its own, though they share their space. */
  isOnVolume(stats: fs.Stats, folder: string): boolean {
    if (stats.dev === this.mount.device) return true;
    const fd = openFolder(rawPath(this.resolve(folder)));
    const mountId = mountIdOf(fd);
    fs.closeSync(fd);
    return mountId === this.mount.mountId;
  }

  /** Whether a folder is there, on this mount, and is not reached by a symbolic link. */
  hasFolder(folder: string): boolean {
    return this.obstacleTo(folder) === undefined;
  }

  assertFolder(folder: string): void {
    const obstacle = this.obstacleTo(folder);
    if (!obstacle) return;
    const { path, stats } = obstacle;
    if (stats?.isSymbolicLink()) throw symbolicLinkError(path);
    if (stats?.isDirectory()) throw otherFilesystemError(path);
    throw new BallastError('volume_unavailable', `The folder ${quote(path)} has vanished.`);
  }

  assertWritable(folder: string): void {
    fs.accessSync(this.resolve(folder), W_OK);
  }

  /** Another job or shard may make the same folder, so it is no error if it exists. */
  makeFolder(path: string): void {
    ignoringErrno(() => fs.mkdirSync(this.pin(path)), 'EEXIST');
  }

  /** Makes a folder with its parent's owner and mode, as far as that is allowed. So whoever may write the parent can remove it. */
  makeFolderLikeParent(path: string): void {
    this.makeFolder(path);
    const { uid, gid, mode } = fs.statSync(this.resolve(dirname(path)));
    const fd = fs.openSync(this.pin(path), O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    ignoringErrno(() => fs.fchownSync(fd, -1, gid));
    ignoringErrno(() => fs.fchmodSync(fd, mode | S_IRWXU));
    ignoringErrno(() => fs.fchownSync(fd, uid, -1));
    fs.closeSync(fd);
  }

  removeFolderIfEmpty(path: string): void {
    this.pins?.forget(path);
    ignoringErrno(() => fs.rmdirSync(this.pin(path)), 'ENOENT', 'ENOTEMPTY', 'ENOTDIR', 'EEXIST', 'EBUSY');
  }

  /** Removes a folder that holds only files. One that has gone, or has become a link, is left. */
  removeFlatFolder(folder: string): void {
    if (!this.hasFolder(folder)) return;
    for (const name of [...this.list(folder)]) this.removeFile(`${folder}/${name}`);
    this.removeFolderIfEmpty(folder);
  }

  /** Puts folders' entries on stable storage, where the filesystem can. */
  async syncFolders(paths: string[]): Promise<void> {
    const descriptors: number[] = [];
    try {
      for (const path of paths) descriptors.push(fs.openSync(this.resolve(path), 'r'));
      await this.flusher.flush(descriptors, 'folder');
    } finally {
      for (const fd of descriptors) fs.closeSync(fd);
    }
  }

  /** Without `replace`, it returns false if the new name is taken. */
  moveFile(from: string, to: string, replace: boolean): boolean {
    return moveFile(this.pin(from), this.pin(to), replace);
  }

  makeHardLink(existing: string, path: string): void {
    fs.linkSync(this.pin(existing), this.pin(path));
  }

  makeSymlink(path: string, target: string, seconds: number | undefined): void {
    fs.symlinkSync(target, this.pin(path));
    if (seconds !== undefined) fs.lutimesSync(this.pin(path), seconds, seconds);
  }

  /** What a symbolic link holds. Anything else holds nothing. */
  targetOf(path: string): string | undefined {
    const bytes = ignoringErrno(
      () => fs.readlinkSync(rawPath(this.resolve(path)), 'buffer'),
      'EINVAL',
      'ENOENT',
    );
    return bytes && nameOf(bytes);
  }

  xattrOf(path: string, name: string): Buffer | undefined {
    return getXattr(this.resolve(path), name);
  }

  setXattr(path: string, name: string, value: Buffer): void {
    setXattr(this.pin(path), name, value);
  }

  /** Takes back a folder that was made read-only or given away, as far as that is allowed, so that its entries can change. */
  unlockFolder(path: string): void {
    const fd = fs.openSync(this.pin(path), O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    const { uid, mode } = fs.fstatSync(fd);
    const user = process.geteuid?.() ?? uid;
    if (uid !== user) ignoringErrno(() => fs.fchownSync(fd, user, -1));
    if ((mode & S_IRWXU) !== S_IRWXU) ignoringErrno(() => fs.fchmodSync(fd, mode | S_IRWXU));
    fs.closeSync(fd);
  }

  /** Opens a finished file or a folder to set its attributes. The caller closes it. */
  openAttributes(path: string): PartFile {
    const fd = fs.openSync(this.pin(path), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    return new PartFile(fd, path, this.pin, this.flusher);
  }

  /** Opens a finished file so that every write goes to its end. The caller closes it. */
  openEnd(path: string): PartFile {
    const fd = fs.openSync(this.pin(path), O_RDWR | O_APPEND | O_NOFOLLOW | O_NONBLOCK);
    return new PartFile(fd, path, this.pin, this.flusher);
  }

  removeFile(path: string): void {
    ignoringErrno(() => fs.unlinkSync(this.pin(path)), 'ENOENT');
  }

  /** The caller closes the file. */
  openFile(path: string): OpenFile {
    return openToRead(rawPath(this.resolve(path)));
  }

  /**
   * Opens a file that a listing has just shown, by its plain path, which is quicker. It gives nothing unless that leads
   * to a file on this mount that can be read. The caller closes it.
   */
  openListed(path: string): (OpenFile & { stats: fs.Stats }) | undefined {
    const open = ignoringErrno(() => openToRead(`${this.mount.root}/${path}`));
    const stats = open && ignoringErrno(() => fs.fstatSync(open.fd));
    if (stats?.dev === this.mount.device) return Object.assign(open!, { stats });
    open?.close();
    return undefined;
  }

  /** Creates an unfinished file, or with `reopen` opens that of an earlier run as it is. */
  openPart(path: string, reopen = false): PartFile {
    const fd = fs.openSync(this.pin(path), O_RDWR | O_NOFOLLOW | (reopen ? 0 : O_CREAT | O_EXCL), 0o666);
    return new PartFile(fd, path, this.pin, this.flusher);
  }

  /** Creates a file to try something on, with no name if the filesystem allows that. The caller discards it. */
  openTrial(folder: string): PartFile {
    const path = `${folder}/${temporaryName()}`;
    const fd = openUnnamed(this.pin(`${folder}/.`));
    return fd === undefined ? this.openPart(path) : new PartFile(fd, path, this.pin, this.flusher);
  }

  private readonly resolve = (path: string): string => `${this.base}/${path}`;
  /** `resolve`, for a call that changes something. */
  private readonly pin = (path: string): string => this.pins?.resolve(path) ?? this.resolve(path);

  /** The first step on the way to a folder that is not a folder on this mount. */
  private obstacleTo(folder: string): { path: string; stats: fs.Stats | undefined } | undefined {
    for (let end = 0; folder !== '.' && end >= 0;) {
      end = folder.indexOf('/', end + 1);
      const path = end < 0 ? folder : folder.slice(0, end);
      const stats = this.stat(path);
      if (!stats?.isDirectory() || !this.isOnVolume(stats, path)) return { path, stats };
    }
    return undefined;
  }

  private unmounted(): BallastError {
    return volumeDown(this.mount.volume, `is no longer mounted at ${this.mount.root}.`);
  }
}

/**
 * XFS sets room aside past the end of a file that grows, up to the file's own size. Setting the size first avoids that.
 * By default it does so only from 64 KB on.
 */
export function needsSizeFirst({ filesystem, identity }: Mount, bytes: number): boolean {
  if (filesystem.family === 'xfs') return bytes >= 64 * KB || filesystem.hasAllocSize === true;
  return filesystem.family === 'other' && identity.type === 'overlay';
}

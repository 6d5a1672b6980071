import { type FileHandle, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { BallastError } from '../../../errors.js';
import { isDiskFull } from '../../../volumes/failures.js';
import { isExport } from '../../../volumes/mounts/identity.js';
import type { Mount } from '../../../volumes/mounts/inspect.js';
import { type FlockResult, flock } from './flock.js';
import { BEAT_MS, type LockFile, newLockName, otherLockFiles } from './lock-files.js';

/**
 * Keeps other servers out of a state folder, with two locks. The kernel's needs no room, but holds only on this machine.
 * A lock file holds everywhere, but a full disk may refuse it. It is then made as soon as there is room.
 */
export class StateLock {
  private readonly name = newLockName();
  private flockResult: FlockResult = 'unsupported';
  private file: FileHandle | undefined;
  /** Set if a server on another machine made its lock file first. */
  private lostTo: BallastError | undefined;
  private heartbeat: NodeJS.Timeout | undefined;
  private beats = 0;
  /** The call to the folder that has no answer yet, and how long it has waited. */
  private pending: Promise<unknown> | undefined;
  private waitedMs = 0;

  private constructor(
    private readonly mount: Mount,
    private readonly folder: FileHandle,
    private readonly timeoutMs: number,
  ) {}

  static async take(mount: Mount, timeoutMs: number): Promise<StateLock> {
    const lock = new StateLock(mount, await open(mount.root, 'r'), timeoutMs);
    await lock.acquire().catch(async (error: unknown) => {
      await lock.release();
      throw error;
    });
    return lock;
  }

  get isHung(): boolean {
    return this.waitedMs >= this.timeoutMs;
  }

  /** Refuses unless no other server can be using the folder. Removing files does no harm then, but all else would. */
  assertExclusive(): void {
    if (this.lostTo) throw this.lostTo;
    if (this.file || (this.flockResult === 'held' && !isExport(this.mount.identity.type))) return;
    throw new BallastError(
      'state_unavailable',
      `The state folder ${this.mount.root} has no room for a lock file. Until it has, jobs can only be removed.`,
    );
  }

  async release(): Promise<void> {
    while (this.pending) await this.pending;
    await this.watch(this.removeFile().then(() => this.folder.close()));
    clearInterval(this.heartbeat);
  }

  private async acquire(): Promise<void> {
    const stale = await this.staleFiles();
    this.flockResult = await flock(this.folder.fd);
    // A dead server keeps the kernel's lock while one of its threads is stuck on a frozen volume.
    if (this.flockResult === 'taken' && !stale.some(({ holder }) => holder === 'dead'))
      throw this.inUse(stale[0]);
    for (const { path } of stale) await rm(path, { force: true });
    await this.createFile();
    if (this.lostTo) throw this.lostTo;
    if (this.flockResult === 'taken' && !this.file) throw this.inUse();
    this.heartbeat = setInterval(() => this.tick(), BEAT_MS).unref();
  }

  private async staleFiles(): Promise<LockFile[]> {
    const files = await otherLockFiles(this.mount.root, this.name);
    const live = files.find(({ holder }) => holder === 'alive');
    if (live) throw this.inUse(live);
    return files;
  }

  /** Of two servers that make their files together, at least one then sees the other's. */
  private async createFile(): Promise<void> {
    let file: FileHandle;
    try {
      file = await open(join(this.mount.root, this.name), 'wx');
    } catch (error) {
      if (isDiskFull(error)) return;
      throw error;
    }
    const beating = setInterval(() => void this.beat(file), BEAT_MS);
    try {
      await this.staleFiles();
    } catch (error) {
      if (!(error instanceof BallastError)) throw error;
      this.lostTo = error;
    } finally {
      clearInterval(beating);
      this.file = file;
    }
    if (this.lostTo) await this.removeFile();
  }

  private async removeFile(): Promise<void> {
    if (!this.file) return;
    await this.file.close().catch(() => undefined);
    await rm(join(this.mount.root, this.name), { force: true }).catch(() => undefined);
    this.file = undefined;
  }

  private tick(): void {
    if (this.pending) this.waitedMs += BEAT_MS;
    else if (this.file) void this.watch(this.beat(this.file));
    else if (!this.lostTo) void this.watch(this.createFile());
  }

  /** It ignores a failure, because a state folder that is failing shows when a record is saved. */
  private async watch(call: Promise<void>): Promise<void> {
    await (this.pending = Promise.allSettled([call]));
    this.pending = undefined;
    this.waitedMs = 0;
  }

  /**
   * Changes the file's length and writes no data, which works on mounts that let only the owner set a time or that
   * ignore times. Where a length needs room and there is none, cutting the file to nothing still changes its time.
   */
  private async beat(file: FileHandle): Promise<void> {
    await file
      .truncate(++this.beats % 101)
      .catch(() => file.truncate(0))
      .catch(() => undefined);
  }

  private inUse(other?: LockFile): BallastError {
    return new BallastError(
      'state_unavailable',
      `Another Ballast${other ? ` (process ${other.pid})` : ''} is using the state folder ${this.mount.root}. Stop it, or give this one its own.`,
    );
  }
}

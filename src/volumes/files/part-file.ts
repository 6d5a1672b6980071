import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { BallastError, errnoOf, quote } from '../../errors.js';
import { MB } from '../../units/size.js';

const { O_CREAT, O_EXCL, O_NOFOLLOW, O_RDWR } = fs.constants;
const [fsync, fdatasync] = [promisify(fs.fsync), promisify(fs.fdatasync)];

/** Dirty pages count against a container's memory, so a large file is flushed as it grows. */
const FLUSH_BYTES = 32 * MB;

export function fileExistsError(path: string, wayOut: string): BallastError {
  return new BallastError('file_exists', `${quote(path)} exists already. ${wayOut}`);
}

/** A file that is being written under a temporary name. It gets its final name only when it is whole. */
export class PartFile {
  private descriptor: number | undefined;
  private flushing: Promise<void> | undefined;
  private unflushedBytes = 0;

  /** With `reopen`, the file of an earlier run is opened as it is. */
  constructor(
    private readonly path: string,
    reopen = false,
  ) {
    this.descriptor = fs.openSync(path, O_RDWR | O_NOFOLLOW | (reopen ? 0 : O_CREAT | O_EXCL), 0o666);
  }

  get fd(): number {
    return this.descriptor!;
  }

  write(bytes: Uint8Array, offset: number): void {
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(this.fd, bytes, done, bytes.length - done, offset + done);
    }
    this.unflushedBytes += bytes.length;
  }

  /** Starts a flush when one is due, once the one before has ended. The disk works while more is written. */
  async keepFlushing(): Promise<void> {
    if (this.unflushedBytes < FLUSH_BYTES) return;
    this.unflushedBytes = 0;
    await this.flushing;
    // A file whose folder has been removed takes writes without complaint.
    fs.accessSync(this.path);
    this.flushing = fdatasync(this.fd);
    // Its failure is met where it is awaited.
    this.flushing.catch(() => undefined);
  }

  /** Closes the whole file. NFS may report a full disk only here. */
  async finish(sync: boolean, modifiedSeconds?: number): Promise<void> {
    await this.flushing;
    if (modifiedSeconds !== undefined) fs.futimesSync(this.fd, modifiedSeconds, modifiedSeconds);
    if (sync) await fsync(this.fd);
    await this.close();
  }

  /** Gives the finished file its name. Without `replace`, it returns false if the name is taken. */
  publish(path: string, replace: boolean): boolean {
    if (!replace) {
      try {
        // Unlike a rename, a link never replaces a file.
        fs.linkSync(this.path, path);
        fs.unlinkSync(this.path);
        return true;
      } catch (error) {
        // Some filesystems have no hard links.
        if (errnoOf(error) === 'EEXIST' || fs.lstatSync(path, { throwIfNoEntry: false })) return false;
      }
    }
    fs.renameSync(this.path, path);
    return true;
  }

  async close(): Promise<void> {
    const { descriptor } = this;
    this.descriptor = undefined;
    await this.flushing?.catch(() => undefined);
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }

  async discard(): Promise<void> {
    await this.close().catch(() => undefined);
    fs.rmSync(this.path, { force: true });
  }
}

/** Puts a folder's entries on stable storage, where the filesystem can. */
export async function syncFolder(path: string): Promise<void> {
  const folder = await fs.promises.open(path, 'r');
  try {
    await folder.sync();
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP', 'EPERM'].includes(errnoOf(error) ?? '')) throw error;
  } finally {
    await folder.close();
  }
}

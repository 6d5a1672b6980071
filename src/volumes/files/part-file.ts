import * as fs from 'node:fs';
import { BallastError, errnoOf, quote } from '../../errors.js';
import { MB } from '../../units/size.js';
import { ignoringErrno } from '../failures.js';
import { allocate } from './allocate.js';
import type { Flushing } from './flush.js';

/** Dirty pages count against a container's memory, so a large file is flushed as it grows. */
export const FLUSH_BYTES = 32 * MB;

export function fileExistsError(path: string, wayOut: string): BallastError {
  return new BallastError('file_exists', `${quote(path)} exists already. ${wayOut}`);
}

/** Without `replace`, it returns false if the new name is taken. */
export function moveFile(from: string, to: string, replace: boolean): boolean {
  if (!replace) {
    try {
      // Unlike a rename, a link never replaces a file.
      fs.linkSync(from, to);
      fs.unlinkSync(from);
      return true;
    } catch (error) {
      // Some filesystems have no hard links.
      if (errnoOf(error) === 'EEXIST' || fs.lstatSync(to, { throwIfNoEntry: false })) return false;
    }
  }
  fs.renameSync(from, to);
  return true;
}

export interface ReadableFile {
  /** Gives the number of bytes read, which is 0 at the end of the file. */
  read(buffer: Uint8Array, offset: number): number;
}

/** A file that is being written under a temporary name. It gets its final name only when it is whole. */
export class PartFile implements ReadableFile {
  private flushing: Promise<void> | undefined;
  private unflushedBytes = 0;
  private isOpen = true;

  /** `Disk` opens these. `resolve` turns a path from the volume's root into one for system calls. */
  constructor(
    private readonly fd: number,
    private readonly path: string,
    private readonly resolve: (path: string) => string,
    private readonly flusher: Flushing,
  ) {}

  /** Closes whole files, and with `sync` first puts them on stable storage. NFS may report a full disk only here. */
  static async finish(parts: PartFile[], sync: boolean): Promise<void> {
    for (const part of parts) await part.flushing;
    if (sync)
      await parts[0]?.flusher.flush(
        parts.map(({ fd }) => fd),
        'file',
      );
    for (const part of parts) await part.close();
  }

  stat(): fs.Stats {
    return fs.fstatSync(this.fd);
  }

  read(buffer: Uint8Array, offset: number): number {
    return fs.readSync(this.fd, buffer, 0, buffer.length, offset);
  }

  resize(bytes: number): void {
    fs.ftruncateSync(this.fd, bytes);
  }

  write(bytes: Uint8Array, offset: number): void {
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(this.fd, bytes, done, bytes.length - done, offset + done);
    }
    this.unflushedBytes += bytes.length;
  }

  allocate(offset: number, length: number): void {
    allocate(this.fd, offset, length);
  }

  setMode(mode: number): void {
    fs.fchmodSync(this.fd, mode);
  }

  setOwner(uid: number, gid: number): void {
    fs.fchownSync(this.fd, uid, gid);
  }

  setModified(seconds: number): void {
    fs.futimesSync(this.fd, seconds, seconds);
  }

  /** Starts a flush when one is due, once the one before has ended. The disk works while more is written. */
  async keepFlushing(): Promise<void> {
    if (this.unflushedBytes < FLUSH_BYTES) return;
    this.unflushedBytes = 0;
    await this.flushing;
    // A file whose folder has been removed takes writes without complaint.
    fs.accessSync(this.resolve(this.path));
    this.flushing = this.flusher.flush([this.fd], 'data');
    // The next call that awaits the flush handles its error.
    this.flushing.catch(() => undefined);
  }

  /** Gives the finished file its name. Without `replace`, it returns false if the name is taken. */
  publish(path: string, replace: boolean): boolean {
    return moveFile(this.resolve(this.path), this.resolve(path), replace);
  }

  async close(): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = false;
    await this.flushing?.catch(() => undefined);
    fs.closeSync(this.fd);
  }

  async discard(): Promise<void> {
    await this.close().catch(() => undefined);
    ignoringErrno(() => fs.unlinkSync(this.resolve(this.path)), 'ENOENT');
  }
}

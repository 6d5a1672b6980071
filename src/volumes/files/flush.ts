import { fdatasyncSync, fsyncSync } from 'node:fs';
import { ignoringErrno, volumeFailure } from '../failures.js';

export type FlushMode = 'file' | 'data' | 'folder';

/** Puts open files on stable storage. It blocks. */
export function flush(descriptors: number[], mode: FlushMode): void {
  try {
    for (const fd of descriptors) {
      if (mode === 'file') fsyncSync(fd);
      else if (mode === 'data') fdatasyncSync(fd);
      // Not every filesystem can sync a folder.
      else ignoringErrno(() => fsyncSync(fd), 'EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM');
    }
  } catch (error) {
    throw volumeFailure(error);
  }
}

export interface Flushing {
  flush(descriptors: number[], mode: FlushMode): Promise<void>;
}

/** A filesystem in memory has nothing to sync, so it is spared the threads. */
export const NO_FLUSHING: Flushing = { flush: () => Promise.resolve() };

/** For a caller that has nothing else to do, and so little to sync that starting a thread would take longer. */
export const BLOCKING_FLUSHING: Flushing = { flush: async (descriptors, mode) => flush(descriptors, mode) };

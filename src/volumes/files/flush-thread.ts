// The entry point of a flush thread. Descriptors belong to the process, so it can sync files that another thread opened.
import { fdatasyncSync, fsyncSync } from 'node:fs';
import { answerCalls } from '../../runtime/thread.js';
import { ignoringErrno, volumeFailure } from '../failures.js';

export type FlushCalls = typeof calls;
export type FlushMode = 'file' | 'data' | 'folder';

const calls = {
  flush(descriptors: number[], mode: FlushMode): void {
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
  },
};

answerCalls(calls);

import { spawnSync } from 'node:child_process';
import { BallastError, errnoOf } from '../../errors.js';

const ERRNOS = {
  'No space left on device': 'ENOSPC',
  'Disk quota exceeded': 'EDQUOT',
  'Read-only file system': 'EROFS',
  'File too large': 'EFBIG',
  'Operation not supported': 'ENOTSUP',
};

/** Gives a range of an open file its blocks. Node has no fallocate(2), so util-linux makes the call. */
export function allocate(fd: number, offset: number, length: number): void {
  const { error, status, signal, stderr } = spawnSync(
    'fallocate',
    ['-o', String(offset), '-l', String(length), '/proc/self/fd/3'],
    { stdio: ['ignore', 'ignore', 'pipe', fd], encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } },
  );
  if (errnoOf(error) === 'ENOENT')
    throw new BallastError('invalid_option', 'allocate: it needs the program fallocate, from util-linux.');
  if (error) throw error;
  // Ctrl-C reaches the program too, and is no fault of the volume's.
  if (signal === 'SIGINT' || signal === 'SIGTERM') return allocate(fd, offset, length);
  if (status === 0) return;
  const code = Object.entries(ERRNOS).find(([text]) => stderr.includes(text))?.[1] ?? 'EIO';
  throw Object.assign(new Error(`${code}: ${stderr.trim()}`), { code, errno: -1, syscall: 'fallocate' });
}

import { BallastError, errnoOf, messageOf } from '../errors.js';

const CAUSES: Record<string, string> = {
  ENOSPC: 'The volume has no space or no inodes left',
  EDQUOT: "The filesystem's own quota is used up",
  EROFS: 'The volume is read-only',
  ENOENT: 'A folder or file has vanished',
  EACCES: 'Ballast may not use this path',
  EPERM: 'Ballast may not do this on the volume',
  EFBIG: 'The filesystem cannot hold a file this large',
};

/** Turns a failed system call into a refusal that names the cause. Any other error stays as it is. */
export function volumeFailure(error: unknown): unknown {
  const errno = errnoOf(error);
  if (errno === undefined) return error;
  const code = errno === 'ENOSPC' || errno === 'EDQUOT' ? 'disk_full' : 'volume_unavailable';
  return new BallastError(code, `${CAUSES[errno] ?? 'The volume failed'} (${messageOf(error)}).`);
}

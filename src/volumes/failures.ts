import { BallastError, errnoOf, messageOf } from '../errors.js';

const CAUSES: Record<string, string> = {
  ENOSPC: 'The volume has no space or no inodes left',
  EDQUOT: "The filesystem's own quota is used up",
  EROFS: 'The volume is read-only',
  ENOENT: 'A folder or file has vanished',
  EACCES: 'This path may not be used',
  EPERM: 'Ballast may not do this on the volume',
  EFBIG: 'The filesystem cannot hold a file this large',
};

/** Whether a system call failed for want of space or inodes. */
export function isDiskFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT'].includes(errnoOf(error) ?? '');
}

/** The way out of a failed system call, as sentences to append, where there is one. */
export function adviceFor(errno: string | undefined): string {
  if (errno !== 'EACCES' || !process.getuid || !process.getgid) return '';
  return (
    ` Ballast runs as user ${process.getuid()} and group ${process.getgid()}. Let that user write there, with chown or chmod, ` +
    "or run Ballast as the folder's owner: --user in Docker, runAsUser in Kubernetes, where fsGroup would also do."
  );
}

/** A failed call's message. `Disk` reaches files through a descriptor, whose number means nothing to the reader. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(/\/proc\/self\/fd\/\d+\//g, '');
}

/** Turns a failed system call into a refusal that names the cause. Any other error stays as it is. */
export function volumeFailure(error: unknown): unknown {
  const errno = errnoOf(error);
  if (errno === undefined) return error;
  const code = isDiskFull(error) ? 'disk_full' : 'volume_unavailable';
  return new BallastError(
    code,
    `${CAUSES[errno] ?? 'The volume failed'} (${causeOf(error)}).${adviceFor(errno)}`,
  );
}

/** The whole volume is out of reach, and may come back. A job waits for that, and does not fail. */
export function volumeDown(volume: string, why: string): BallastError {
  return new BallastError('volume_unavailable', `The volume ${volume} ${why}`, { volume });
}

export function isVolumeDown(error: unknown): boolean {
  return error instanceof BallastError && 'volume' in error.figures;
}

export function isOutOfRoom(error: unknown): error is BallastError {
  return error instanceof BallastError && ['disk_full', 'reserve_reached'].includes(error.code);
}

/** The result of a system call, or nothing if it fails with one of these codes. With no codes, any failure counts. */
export function ignoringErrno<T>(call: () => T, ...codes: string[]): T | undefined {
  try {
    return call();
  } catch (error) {
    const errno = errnoOf(error);
    if (errno !== undefined && (codes.length === 0 || codes.includes(errno))) return undefined;
    throw error;
  }
}

/** `ignoringErrno`, for a call that gives nothing. */
export function succeeds(call: () => void, ...codes: string[]): boolean {
  const passed = ignoringErrno(
    () => {
      call();
      return true;
    },
    ...codes,
  );
  return passed ?? false;
}

// A job's stamp is the modification time that marks its files.

/** FAT keeps times in steps of two seconds. */
export const COARSE_TIME_MS = 2000;

/**
 * A stamp for a filesystem that rounds times. It is a whole step, so it is kept as it is, and lies in the past, so a
 * later change to a file gives another time. `takenMs` are the times of files and jobs that it must differ from.
 */
export function coarseStamp(takenMs: number[]): number {
  let stampMs = (Math.floor(Date.now() / COARSE_TIME_MS) - 2) * COARSE_TIME_MS;
  while (takenMs.some((ms) => Math.abs(ms - stampMs) < COARSE_TIME_MS)) stampMs -= COARSE_TIME_MS;
  return 1000 * stampMs;
}

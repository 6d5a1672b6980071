import { hash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { open, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BallastError, errnoOf } from '../../errors.js';

const BEAT_MS = 500;
/** A holder that cannot be looked up counts as dead once its file has been still for this long. */
const SILENCE_MS = 5000;
const LOCK = /^lock-(\w+)-(\d+)-(\d+)-\w+$/;

export interface StateLock {
  isHung(): boolean;
  release(): Promise<void>;
}

/** When a process started, in the kernel's ticks, if it is alive. With its id, that names it for good. */
function startOf(pid: number | string): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

/** A name for the set of process ids that this process can see. */
function pidSpaceOf(): string {
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8');
    if (readlinkSync('/proc/self') === String(process.pid)) {
      return hash('sha256', boot + readlinkSync('/proc/self/ns/pid')).slice(0, 16);
    }
  } catch {
    // Without /proc, only the heartbeat tells.
  }
  return randomBytes(8).toString('hex');
}

/** Whether a process exists that /proc does not show, as under `hidepid`. */
function isHidden(pid: string): boolean {
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errnoOf(error) === 'EPERM' && startOf(pid) === undefined;
  }
}

/** Opening the file makes an NFS client ask the server, where stat alone would answer from its cache. */
async function lastBeat(path: string): Promise<string | undefined> {
  const file = await open(path).catch(() => undefined);
  const stats = await (file ? file.stat().finally(() => file.close()) : stat(path).catch(() => undefined));
  return stats && `${stats.mtimeMs} ${stats.size}`;
}

async function isBeating(path: string): Promise<boolean> {
  const first = await lastBeat(path);
  for (let waited = 0; waited < SILENCE_MS; waited += BEAT_MS / 2) {
    await sleep(BEAT_MS / 2);
    const beat = await lastBeat(path);
    if (beat !== first || beat === undefined) return beat !== undefined;
  }
  return false;
}

/** Removes the locks of dead processes, and refuses if a live one has any. */
async function clearOthers(folder: string, pidSpace: string, own: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const [, theirPidSpace, pid = '', start] = LOCK.exec(name) ?? [];
    if (theirPidSpace === undefined || name === own) continue;
    const isVisible = theirPidSpace === pidSpace && !isHidden(pid);
    if (isVisible ? startOf(pid) === start : await isBeating(join(folder, name))) {
      throw new BallastError(
        'state_unavailable',
        `Another Ballast (process ${pid}) is using the state folder ${folder}. Stop it, or give this one its own.`,
      );
    }
    await rm(join(folder, name), { force: true });
  }
}

/**
 * Takes a state folder for this process. The lock is a file whose name says who holds it, so it needs no support from
 * the filesystem. Its heartbeat changes the file's length and writes no data. That works on a full disk, and on mounts
 * that let only the owner set a time or that ignore times.
 */
export async function lockFolder(folder: string, timeoutMs: number): Promise<StateLock> {
  const pidSpace = pidSpaceOf();
  const name = `lock-${pidSpace}-${process.pid}-${startOf(process.pid) ?? 0}-${randomBytes(4).toString('hex')}`;
  const path = join(folder, name);
  await clearOthers(folder, pidSpace, name);
  const file = await open(path, 'wx');
  let beats = 0;
  let beatWaitMs: number | undefined;
  const heartbeat = setInterval(() => {
    if (beatWaitMs !== undefined) return void (beatWaitMs += BEAT_MS);
    beatWaitMs = 0;
    // A state folder that is failing shows when a record is saved.
    void Promise.allSettled([file.truncate(++beats % 101)]).then(() => (beatWaitMs = undefined));
  }, BEAT_MS).unref();
  const release = async (): Promise<void> => {
    clearInterval(heartbeat);
    await file.close().catch(() => undefined);
    await rm(path, { force: true }).catch(() => undefined);
  };
  // Of two that start together, at least one sees the other's file now.
  await clearOthers(folder, pidSpace, name).catch(async (error: unknown) => {
    await release();
    throw error;
  });
  return { isHung: () => (beatWaitMs ?? 0) >= timeoutMs, release };
}

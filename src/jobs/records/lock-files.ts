// A lock file's name says which process holds it, so it needs no support from the filesystem, and other machines see it.
import { hash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../../errors.js';

/** A holder changes its file this often. */
export const BEAT_MS = 500;
/** A holder that cannot be looked up counts as dead once its file has been still for this long. */
const SILENCE_MS = 5000;
const LOCK = /^lock-(\w+)-(\d+)-(\d+)-\w+$/;

export interface LockFile {
  path: string;
  pid: string;
  /** `silent` is a process in another container or on another machine, whose file no longer changes. */
  holder: 'alive' | 'dead' | 'silent';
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

export function newLockName(): string {
  return `lock-${pidSpaceOf()}-${process.pid}-${startOf(process.pid) ?? 0}-${randomBytes(4).toString('hex')}`;
}

/** The lock files in a folder, apart from the one named `own`. */
export async function otherLockFiles(folder: string, own: string): Promise<LockFile[]> {
  const ownPidSpace = LOCK.exec(own)![1];
  const files: LockFile[] = [];
  for (const name of await readdir(folder)) {
    const [, pidSpace, pid = '', start] = LOCK.exec(name) ?? [];
    if (pidSpace === undefined || name === own) continue;
    const path = join(folder, name);
    const isVisible = pidSpace === ownPidSpace && !isHidden(pid);
    const isAlive = isVisible ? startOf(pid) === start : await isBeating(path);
    files.push({ path, pid, holder: isAlive ? 'alive' : isVisible ? 'dead' : 'silent' });
  }
  return files;
}

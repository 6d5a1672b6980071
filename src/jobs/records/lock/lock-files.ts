// A lock file's name says which process holds it, so it needs no support from the filesystem, and other machines see it.
import { randomBytes } from 'node:crypto';
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PROCESS_TAG, processTag, stateOfProcess } from '../../../runtime/process-tag.js';

/** A holder changes its file this often. */
export const BEAT_MS = 500;
/** A holder that cannot be looked up counts as dead once its file has been still for this long. */
const SILENCE_MS = 5000;
const LOCK = new RegExp(`^lock-(${PROCESS_TAG})-\\w+$`);

export interface LockFile {
  path: string;
  pid: string;
  /** `silent` is a process in another container or on another machine, whose file no longer changes. */
  holder: 'alive' | 'dead' | 'silent';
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
  return `lock-${processTag()}-${randomBytes(4).toString('hex')}`;
}

/** The lock files in a folder, apart from the one named `own`. */
export async function otherLockFiles(folder: string, own: string): Promise<LockFile[]> {
  const files: LockFile[] = [];
  for (const name of await readdir(folder)) {
    const tag = LOCK.exec(name)?.[1];
    if (tag === undefined || name === own) continue;
    const path = join(folder, name);
    const state = stateOfProcess(tag);
    const holder = state !== 'unseen' ? state : (await isBeating(path)) ? 'alive' : 'silent';
    files.push({ path, pid: tag.split('-')[1]!, holder });
  }
  return files;
}

import { hash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync, utimesSync } from 'node:fs';
import { open, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BallastError } from '../../errors.js';

const BEAT_MS = 500;
/** A holder that cannot be looked up counts as dead once its file has been still for this long. */
const SILENCE_MS = 5000;
const LOCK = /^lock-(\w+)-(\d+)-(\d+)-\w+$/;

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
function realmOf(): string {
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

/** Opening the file makes an NFS client ask the server, where stat alone would answer from its cache. */
async function lastBeat(path: string): Promise<number | undefined> {
  const file = await open(path).catch(() => undefined);
  return file && (await file.stat().finally(() => file.close())).mtimeMs;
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
async function clearOthers(folder: string, realm: string, own: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const [, theirRealm, pid = '', start] = LOCK.exec(name) ?? [];
    if (theirRealm === undefined || name === own) continue;
    if (theirRealm === realm ? startOf(pid) === start : await isBeating(join(folder, name))) {
      throw new BallastError(
        'state_unavailable',
        `Another Ballast (process ${pid}) is using the state folder ${folder}. Stop it, or give this one its own.`,
      );
    }
    await rm(join(folder, name), { force: true });
  }
}

/**
 * Takes a state folder for this process, until the returned function is called. The lock is an empty file whose
 * name says who holds it, so it needs no space on a full disk and no support from the filesystem.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const realm = realmOf();
  const name = `lock-${realm}-${process.pid}-${startOf(process.pid) ?? 0}-${randomBytes(4).toString('hex')}`;
  const path = join(folder, name);
  await clearOthers(folder, realm, name);
  await writeFile(path, '', { flag: 'wx' });
  const heartbeat = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // A state folder that is failing shows when a record is saved.
    }
  }, BEAT_MS).unref();
  const unlock = async (): Promise<void> => {
    clearInterval(heartbeat);
    await rm(path, { force: true }).catch(() => undefined);
  };
  // Of two that start together, at least one sees the other's file now.
  await clearOthers(folder, realm, name).catch(async (error: unknown) => {
    await unlock();
    throw error;
  });
  return unlock;
}

import { randomBytes } from 'node:crypto';
import { open, readFile, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { BallastError, errnoOf, messageOf } from '../../errors.js';
import { whileChecking } from '../../runtime/deadline.js';
import type { Log } from '../../telemetry/log.js';
import { KB } from '../../units/size.js';
import { adviceFor, isDiskFull } from '../../volumes/failures.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { KnownMount } from '../../volumes/mounts/known-mount.js';
import { StateLock } from './lock/state-lock.js';
import type { JobRecord } from './record.js';
import { parseRecord, toStored } from './stored-record.js';

/** Room that is given up for a moment when a record must be saved on a full disk. */
const SPARE_FILE = 'spare';
const SPARE_BYTES = 32 * KB;
const MOUNTS_FILE = 'volumes.json';
const RECORD_FILE = /^job-(.*)\.json$/;
const CHECK_EVERY_MS = 100;

export function stateUnavailable(folder: string, error: unknown): BallastError {
  if (error instanceof BallastError && error.code === 'state_unavailable') return error;
  const cause =
    error instanceof BallastError
      ? `. ${error.message}`
      : ` (${messageOf(error)}).${adviceFor(errnoOf(error))}`;
  return new BallastError('state_unavailable', `The state folder ${folder} cannot be used${cause}`);
}

/** What a state folder remembers of its volumes. It can be read before the folder is taken. */
export async function readKnownMounts(folder: string): Promise<Record<string, KnownMount>> {
  try {
    const stored = JSON.parse(await readFile(join(folder, MOUNTS_FILE), 'utf8')) as Record<
      string,
      KnownMount
    >;
    return Object.fromEntries(
      Object.entries(stored).filter(([, known]) => known?.identity && known.formerly),
    );
  } catch {
    // Each job's record names its mount too, so nothing depends on this file alone.
    return {};
  }
}

/** The sound records in a state folder, oldest first, read without taking the folder. */
export async function peekRecords(folder: string): Promise<JobRecord[]> {
  const records: JobRecord[] = [];
  for (const name of (await readdir(folder).catch(() => [])).sort()) {
    const id = RECORD_FILE.exec(name)?.[1];
    if (id === undefined) continue;
    const reading = readFile(join(folder, name), 'utf8').then((text) => parseRecord(text, id)?.record);
    const record = await reading.catch(() => undefined);
    if (record) records.push(record);
  }
  return records;
}

/**
 * The state folder: a JSON file for each job, replaced atomically. It makes one call at a time, so if it hangs, it and
 * its lock's heartbeat hold only two of Node's four I/O threads.
 */
export class StateFolder {
  readonly path: string;
  private queue: Promise<unknown> = Promise.resolve();
  private spareBytes = 0;

  private constructor(
    readonly mount: Mount,
    private readonly lock: StateLock,
  ) {
    this.path = mount.root;
  }

  static async open(mount: Mount, timeoutMs: number): Promise<StateFolder> {
    const folder = new StateFolder(mount, await StateLock.take(mount, timeoutMs));
    folder.spareBytes = (await stat(join(mount.root, SPARE_FILE)).catch(() => undefined))?.size ?? 0;
    await folder.keepSpare(0);
    return folder;
  }

  get isHung(): boolean {
    return this.lock.isHung;
  }

  assertAnswering(): void {
    if (this.isHung) throw stateUnavailable(this.path, 'it does not answer');
  }

  assertExclusive(): void {
    this.lock.assertExclusive();
  }

  /** The records, oldest first. One of an earlier format is converted, a damaged one set aside, and one from a later release left alone. */
  async load(log: Log): Promise<JobRecord[]> {
    const records: JobRecord[] = [];
    for (const name of (await readdir(this.path)).sort()) {
      const path = join(this.path, name);
      if (/^(job-.*\.json|volumes\.json|token\.\w+)\.new$/.test(name)) await rm(path, { force: true });
      const id = RECORD_FILE.exec(name)?.[1];
      if (id === undefined) continue;
      // A record that cannot be read, such as another user's, is not damaged, and must not be set aside.
      const text = await readFile(path, 'utf8');
      try {
        const { record, isMigrated } = parseRecord(text, id) ?? {};
        // If it cannot be saved now, it is migrated again at the next start.
        if (isMigrated) await this.save(record!).catch(() => undefined);
        if (record) records.push(record);
        else log.warn({ path }, 'a job record from a later release is left as it is');
      } catch (error) {
        await rename(path, `${path}.damaged`).catch(() => undefined);
        log.warn({ path: `${path}.damaged`, cause: messageOf(error) }, 'a damaged job record is set aside');
      }
    }
    return records;
  }

  save(record: JobRecord): Promise<void> {
    return this.write(`job-${record.id}.json`, toStored(record));
  }

  saveMounts(mounts: Record<string, KnownMount>): Promise<void> {
    return this.write(MOUNTS_FILE, mounts);
  }

  remove(id: string): Promise<void> {
    return this.enqueue(async () => {
      await rm(join(this.path, `job-${id}.json`), { force: true });
      await this.sync();
    });
  }

  close(): Promise<void> {
    return this.enqueue(() => this.lock.release()).catch(() => undefined);
  }

  private write(name: string, value: object): Promise<void> {
    const path = join(this.path, name);
    const text = `${JSON.stringify(value)}\n`;
    const replace = async (): Promise<void> => {
      try {
        await writeFile(`${path}.new`, text, { flush: true });
        await rename(`${path}.new`, path);
      } catch (error) {
        await rm(`${path}.new`, { force: true });
        throw error;
      }
      await this.sync();
    };
    return this.enqueue(async () => {
      this.assertExclusive();
      await replace().catch(async (error: unknown) => {
        if (!isDiskFull(error)) throw error;
        await this.dropSpare();
        await this.sync();
        await replace();
      });
      await this.keepSpare(Buffer.byteLength(text));
    });
  }

  private async sync(): Promise<void> {
    const folder = await open(this.path, 'r');
    try {
      await folder.sync();
    } catch (error) {
      if (!['EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM'].includes(errnoOf(error) ?? '')) throw error;
    } finally {
      await folder.close();
    }
  }

  private async dropSpare(): Promise<void> {
    this.spareBytes = 0;
    await rm(join(this.path, SPARE_FILE), { force: true });
  }

  /** Makes the spare file large enough for a record, if there is room. Random bytes, so that it is never sparse. */
  private async keepSpare(recordBytes: number): Promise<void> {
    if (this.spareBytes >= SPARE_BYTES && this.spareBytes >= recordBytes + SPARE_BYTES / 2) return;
    const bytes = randomBytes(SPARE_BYTES + recordBytes);
    try {
      // The old one may belong to another user.
      await this.dropSpare();
      await writeFile(join(this.path, SPARE_FILE), bytes);
      this.spareBytes = bytes.length;
    } catch {
      // The next save tries again.
    }
  }

  /** Runs `work` after all earlier work. If the folder hangs, the caller is told, and the work stays in the queue. */
  private async enqueue(work: () => Promise<void>): Promise<void> {
    const result = this.queue.then(work).catch((error: unknown) => {
      throw stateUnavailable(this.path, error);
    });
    this.queue = result.catch(() => undefined);
    return whileChecking(result, CHECK_EVERY_MS, () => this.assertAnswering());
  }
}

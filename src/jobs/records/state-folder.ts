import { randomBytes } from 'node:crypto';
import { mkdir, readFile, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { BallastError, errnoOf, messageOf } from '../../errors.js';
import type { Log } from '../../telemetry/log.js';
import { KB } from '../../units/size.js';
import { identifyFilesystem } from '../../volumes/capacity/filesystem.js';
import { syncFolder } from '../../volumes/files/part-file.js';
import { lockFolder } from './state-lock.js';
import { type JobRecord, parseRecord } from './record.js';

/** Room that is given up for a moment when a record must be saved on a full disk. */
const SPARE_FILE = 'spare';
const SPARE_BYTES = 32 * KB;

function unavailable(folder: string, error: unknown): BallastError {
  if (error instanceof BallastError) return error;
  return new BallastError(
    'state_unavailable',
    `The state folder ${folder} cannot be used (${messageOf(error)}).`,
  );
}

/** The state folder: a JSON file for each job, replaced atomically. */
export class StateFolder {
  private turn: Promise<unknown> = Promise.resolve();
  private spareBytes = 0;

  private constructor(
    readonly folder: string,
    readonly filesystemId: string,
    private readonly unlock: () => Promise<void>,
  ) {}

  static async open(path: string): Promise<StateFolder> {
    try {
      await mkdir(path, { recursive: true });
      const folder = await realpath(path);
      const store = new StateFolder(folder, (await identifyFilesystem(folder)).id, await lockFolder(folder));
      store.spareBytes = (await stat(join(folder, SPARE_FILE)).catch(() => undefined))?.size ?? 0;
      await store.keepSpare(0);
      return store;
    } catch (error) {
      throw unavailable(path, error);
    }
  }

  /** The records, oldest first. A damaged one is set aside, and one from a later release is left alone. */
  async load(log: Log): Promise<JobRecord[]> {
    const records: JobRecord[] = [];
    for (const name of (await readdir(this.folder)).sort()) {
      const path = join(this.folder, name);
      if (/^job-.*\.json\.new$/.test(name)) await rm(path, { force: true });
      const id = /^job-(.*)\.json$/.exec(name)?.[1];
      if (id === undefined) continue;
      try {
        const record = parseRecord(await readFile(path, 'utf8'), id);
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
    const [path, text] = [this.pathOf(record.id), `${JSON.stringify(record)}\n`];
    const replace = async (): Promise<void> => {
      try {
        await writeFile(`${path}.new`, text, { flush: true });
        await rename(`${path}.new`, path);
      } catch (error) {
        await rm(`${path}.new`, { force: true });
        throw error;
      }
      await syncFolder(this.folder);
    };
    return this.withLock(async () => {
      await replace().catch(async (error: unknown) => {
        if (!['ENOSPC', 'EDQUOT'].includes(errnoOf(error) ?? '')) throw error;
        this.spareBytes = 0;
        await rm(join(this.folder, SPARE_FILE), { force: true });
        await replace();
      });
      await this.keepSpare(Buffer.byteLength(text));
    });
  }

  remove(id: string): Promise<void> {
    return this.withLock(async () => {
      await rm(this.pathOf(id), { force: true });
      await syncFolder(this.folder);
    });
  }

  close(): Promise<void> {
    return this.withLock(this.unlock);
  }

  private pathOf(id: string): string {
    return join(this.folder, `job-${id}.json`);
  }

  /** Makes the spare file large enough for a record, if there is room. Random bytes, so that it is never sparse. */
  private async keepSpare(recordBytes: number): Promise<void> {
    if (this.spareBytes >= SPARE_BYTES && this.spareBytes >= recordBytes + SPARE_BYTES / 2) return;
    const bytes = randomBytes(SPARE_BYTES + recordBytes);
    this.spareBytes = await writeFile(join(this.folder, SPARE_FILE), bytes).then(
      () => bytes.length,
      () => 0,
    );
  }

  private withLock(work: () => Promise<void>): Promise<void> {
    const result = this.turn.then(work).catch((error: unknown) => {
      throw unavailable(this.folder, error);
    });
    this.turn = result.catch(() => undefined);
    return result;
  }
}

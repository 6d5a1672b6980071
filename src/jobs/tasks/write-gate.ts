import { setTimeout as sleep } from 'node:timers/promises';
import { KINDS } from '../../content/kinds/registry.js';
import type { Content } from '../../content/recipe.js';
import { rateOf } from '../../plans/job-spec.js';
import { Pacer } from '../../runtime/pacer.js';
import { ReserveCheck } from '../../volumes/capacity/reserve-check.js';
import type { Progress } from '../records/progress.js';
import { FolderWatch } from './folder-watch.js';
import type { JobFiles } from './job-files.js';
import type { WriteLimits } from './make-folders.js';

/** What each write of one thread passes: the job's rate, the volume's reserve, and a look at the mount. */
export class WriteGate {
  readonly pacer: Pacer | undefined;
  readonly reserve: ReserveCheck;
  readonly watch: FolderWatch;

  constructor(
    private readonly files: JobFiles,
    private readonly progress: Progress,
    { reserve, writeLock }: WriteLimits,
  ) {
    const rate = rateOf(files.plan.resolved.spec);
    this.pacer = rate === undefined ? undefined : new Pacer(rate);
    this.reserve = new ReserveCheck(files.disk, reserve, writeLock);
    this.watch = new FolderWatch(files);
  }

  /** Has `put` write so many bytes of the kind at `kindIndex` in `KINDS`. They take `spentBytes` of the job's room. */
  async pass(kindIndex: number, bytes: number, spentBytes: number, put: () => void): Promise<void> {
    const { files } = this;
    const waitMs = this.pacer?.waitMs(bytes);
    if (waitMs) await sleep(waitMs, undefined, { signal: files.signal });
    this.watch.assertInPlace();
    await this.reserve.allow(spentBytes, put);
    this.progress.add('spentBytes', spentBytes);
    Atomics.add(files.context.bytesByKind, kindIndex, BigInt(bytes));
  }
}

export function kindIndexOf({ kind }: Content): number {
  return KINDS.findIndex(({ name }) => name === kind);
}

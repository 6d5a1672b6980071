import { BallastError, messageOf } from '../../errors.js';
import {
  type Budget,
  type Distance,
  describeLevel,
  distanceToTarget,
  reachedOf,
} from '../../plans/fill-target.js';
import { countFiles, fillsToTarget } from '../../plans/fill.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { formatBytes } from '../../units/format.js';
import { MB } from '../../units/size.js';
import { isOpaque } from '../../volumes/capacity/filesystem.js';
import type { Offer } from '../../volumes/capacity/offer.js';
import { isOutOfRoom } from '../../volumes/failures.js';
import { budgetFor, withMargin } from '../admit/fill-budget.js';
import type { Reservation } from '../admit/reservations.js';
import type { Run } from '../run/run.js';
import { prepareToWrite, writeFiles } from '../run/write-job.js';
import type { TaskInput } from '../tasks/job-files.js';

const MAX_ROUNDS = 60;
const MAX_TRIMS = 6;
/** After this many rounds, it is enough that `df` shows the target. Other writers can keep a fill from settling. */
const FINE_ROUNDS = 12;
/** Content that takes less than this share of its size is compressed too well to fill a volume with. */
const LEAST_GROWTH = 0.15;
/** A smaller fill shows as much by itself, as quickly as a sample would. */
const SAMPLED_FROM_BYTES = 64 * MB;

/**
 * Takes a fill to its target: it writes the planned files, lets the filesystem's figures settle, reads them as `df`
 * does, and adds or drops files at the end of the plan until they are right.
 */
export class TargetFill {
  private trims = 0;
  /** What the fill stays short of its offer by, once the filesystem has refused to give all of it. */
  private backOffBytes = 0;

  constructor(private readonly run: Run) {}

  async fill(first: Reservation): Promise<void> {
    const { run } = this;
    await prepareToWrite(run, first);
    await this.assertContentTakesRoom(first);
    let before = await run.deps.admission.offer(run.volume, run.signal);
    let reservation = first;
    for (let round = 1; ; round++) {
      const { mount, progress, plan } = reservation;
      const isWhole = await this.write(reservation);
      const writtenBytes = progress.get('bytesWritten') - plan.counts.bytesWritten;
      const input = { record: run.job.record, mount, isResumed: true };
      if (!isWhole) await this.trim(input, undefined);
      await run.task((tasks) => tasks.settle(mount, run.signal));
      run.release();
      const offer = await run.deps.admission.offer(run.volume, run.signal);
      const grownBytes = offer.figures.usedBytes - before.figures.usedBytes;
      const isLarge = writtenBytes > Math.max(offer.figures.totalBytes / 50, 4 * offer.stepBytes);
      if (isWhole && isLarge && !plan.replaces && this.needsBytes(offer))
        this.assertGrowth(offer, grownBytes / writtenBytes);
      before = offer;
      const next = await this.correct({ ...input, record: run.job.record }, offer, round);
      // The counts of a plan that was cut short come from a new scan.
      if (next || !isWhole) reservation = next ?? (await run.reserve({ mustFit: false }));
      if (!next) return this.conclude(offer);
      await prepareToWrite(run, reservation);
    }
  }

  /** It gives false if the filesystem ran out of room, which for a fill only means that it is nearly there. */
  private async write(reservation: Reservation): Promise<boolean> {
    try {
      await writeFiles(this.run, reservation);
      return true;
    } catch (error) {
      if (!isOutOfRoom(error)) throw error;
      this.backOff();
      return false;
    }
  }

  private backOff(): void {
    this.backOffBytes = Math.max(MB / 4, 2 * this.backOffBytes);
  }

  /** Changes the plan, and reserves the room for it. It gives nothing when the fill has got as near as it can. */
  private async correct(input: TaskInput, offer: Offer, round: number): Promise<Reservation | undefined> {
    const { run } = this;
    const excess = this.excessOf(offer);
    if (excess) {
      this.trims++;
      if (offer.figures.freeBytes < offer.figures.reserveBytes) this.backOff();
      await this.trim(input, excess);
      return run.reserve({ mustFit: false });
    }
    const distance = this.distance(offer);
    if (distance.isOnTarget || distance.amount <= 0 || (distance.isClose && round > FINE_ROUNDS))
      return undefined;
    try {
      if (round > MAX_ROUNDS) throw this.notReached(offer, 'Something else keeps freeing space on it.');
      const overhead = run.deps.reservations.overheadOf(input.record, input.mount);
      const budget = budgetFor(
        distance,
        { ...offer, roomBytes: withMargin(offer).roomBytes - this.backOffBytes },
        overhead,
      );
      const resolved = await run.task((tasks) => tasks.extendFill(input, budget, run.signal));
      if (countFiles(resolved.filled!) > run.job.record.filesTotal)
        return await run.reserve({ resolved, mustFit: true });
      throw this.notReached(
        offer,
        'No further file fits. A smaller fileSize, a smaller kind or a lower target may.',
      );
    } catch (error) {
      const cannotGrow = error instanceof BallastError && [400, 507].includes(error.status);
      if (!cannotGrow) throw error;
      if (distance.isClose) return undefined;
      throw error.code === 'target_not_reached' ? error : this.notReached(offer, messageOf(error));
    }
  }

  /** What the fill should give back, if it has passed its target or entered the reserve. */
  private excessOf(offer: Offer): Budget | undefined {
    const { figures, mount, stepBytes } = offer;
    const { record } = this.run.job;
    const { unit, amount, isClose, isNextStep } = distanceToTarget(record.resolved.spec, offer, false);
    if (record.filesTotal === 0) return undefined;
    // A later fill has counted this one's files towards its own, higher target.
    const isBuiltOn = this.run.deps.admission
      .recordsOn(mount)
      .some(
        ({ id, resolved, filesRemovedAt }) =>
          id > record.id && fillsToTarget(resolved.spec) && !filesRemovedAt,
      );
    if (amount < 0 && !isClose && !isNextStep && !isBuiltOn && this.trims < MAX_TRIMS)
      return { unit, amount: Math.max(-amount, unit === 'bytes' ? stepBytes / 2 : 0) };
    const inReserveBytes = figures.reserveBytes - figures.freeBytes;
    return inReserveBytes > 0 ? { unit: 'bytes', amount: inReserveBytes } : undefined;
  }

  /** The files go before the record changes, so a crash between the two leaves none that the record does not cover. */
  private async trim(input: TaskInput, excess: Budget | undefined): Promise<void> {
    const { job, deps, signal } = this.run;
    const others = deps.reservations.placementsOfOthers(job.id);
    const resolved: ResolvedSpec = await this.run.task((tasks) =>
      tasks.trimFill(input, excess, others, signal),
    );
    job.update({ resolved, filesTotal: countFiles(resolved.filled!) });
    await deps.registry.save(job);
  }

  private async assertContentTakesRoom({ mount, plan }: Reservation): Promise<void> {
    const { run } = this;
    const { record } = run.job;
    const isWorthIt = isOpaque(mount.filesystem) && plan.required.bytes >= SAMPLED_FROM_BYTES;
    const { fill, allocate } = record.resolved.spec;
    if (!isWorthIt || allocate || fill!.inodesPercent !== undefined) return;
    const sample = (): Promise<number> =>
      run.task((tasks) => tasks.sampleGrowth({ record, mount }, run.signal));
    // Someone may have removed files during the first sample.
    if ((await sample()) < LEAST_GROWTH)
      this.assertGrowth(await run.deps.admission.offer(run.volume), await sample());
  }

  private assertGrowth(offer: Offer, growth: number): void {
    if (growth >= LEAST_GROWTH || !isOpaque(offer.mount.filesystem)) return;
    throw this.notReached(
      offer,
      `The used space grows by only ${Math.max(0, Math.round(100 * growth))}% of what is written, so the filesystem ` +
        'compresses this content, or does not count it. Use the kind random, or fill.bytes.',
    );
  }

  private conclude(offer: Offer): void {
    const { job } = this.run;
    const why = this.whyOffTarget(offer);
    const warnings = why
      ? [`The volume has ${describeLevel(job.record.resolved.spec, offer.figures)}, and ${why}.`]
      : [];
    job.update({ reached: reachedOf(offer.figures), warnings: [...job.record.warnings, ...warnings] });
  }

  private whyOffTarget(offer: Offer): string | undefined {
    const { unit, amount, isClose, isNextStep } = distanceToTarget(
      this.run.job.record.resolved.spec,
      offer,
      false,
    );
    if (isClose) return undefined;
    if (isNextStep) {
      const step = unit === 'bytes' ? `blocks of ${formatBytes(offer.stepBytes)}` : 'whole inodes';
      return `cannot show the target: df counts it in ${step}, and this is the first step past it`;
    }
    if (amount >= 0) return 'reaches the target once other jobs have written their files';
    return this.trims < MAX_TRIMS
      ? 'is past the target, because of other files'
      : `is past the target after ${MAX_TRIMS} corrections. Either its files take more than was estimated, or something else writes to it`;
  }

  private distance(offer: Offer): Distance {
    return distanceToTarget(this.run.job.record.resolved.spec, offer, true);
  }

  private needsBytes(offer: Offer): boolean {
    const { unit, amount, isClose } = this.distance(offer);
    return unit === 'bytes' && amount > 0 && !isClose;
  }

  private notReached({ figures }: Offer, why: string): BallastError {
    const { job } = this.run;
    job.update({ reached: reachedOf(figures) });
    const level = describeLevel(job.record.resolved.spec, figures);
    return new BallastError(
      'target_not_reached',
      `The fill cannot reach its target, and the volume has ${level}. ${why}`,
    );
  }
}

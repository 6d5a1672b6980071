import type { ResolvedSpec } from '../../plans/groups.js';
import type { Remote } from '../../runtime/rpc.js';
import type { Volume } from '../../volumes/volume.js';
import type { Reservation } from '../admit/reservations.js';
import type { Dependencies } from '../dependencies.js';
import type { Job } from '../records/job.js';
import type { Tasks } from '../tasks/task-thread.js';

/** An unfinished job while this process works on it. */
export class Run {
  reservation: Reservation | undefined;
  /** Whether an earlier run, or an earlier round of this one, has written files. */
  isResumed: boolean;
  /** `cancel` ends the job. `pause` leaves it for the next start. */
  halt: 'cancel' | 'pause' | undefined;
  private readonly controller = new AbortController();

  constructor(
    readonly job: Job,
    readonly deps: Dependencies,
  ) {
    this.isResumed = job.record.startedAt !== undefined;
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get volume(): Volume {
    return this.deps.volumes.find(this.job.record.volume);
  }

  stop(halt: 'cancel' | 'pause'): void {
    if (this.halt !== 'cancel') this.halt = halt;
    this.controller.abort();
  }

  /** Runs a task on one of the volume's threads. If the volume hangs, it waits. */
  task<T>(call: (tasks: Remote<Tasks>) => Promise<T>): Promise<T> {
    return this.deps.tasks.run(this.volume, call);
  }

  hold(reservation: Reservation): void {
    this.job.track(reservation.progress);
    this.reservation = reservation;
  }

  /** Scans the disk again, and reserves what the job still needs. A new plan is stored before it is followed. */
  async reserve({ resolved, mustFit }: { resolved?: ResolvedSpec; mustFit: boolean }): Promise<Reservation> {
    const { job, signal } = this;
    const { admission, registry } = this.deps;
    this.release();
    const { record, reservation } = await admission.readmit(
      { ...job.record, resolved: resolved ?? job.record.resolved },
      { earlier: job.record.resolved, mustFit, signal },
    );
    this.hold(reservation!);
    if (resolved) await registry.store(record);
    job.update(record);
    this.isResumed = record.startedAt !== undefined;
    return reservation!;
  }

  release(): void {
    this.reservation?.release();
    this.reservation = undefined;
    this.job.stopTracking();
  }
}

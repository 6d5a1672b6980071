import type { Config } from '../config/config.js';
import { BallastError } from '../errors.js';
import { JOB_CALLS, type SharedServices } from '../http/context.js';
import type { JobService } from '../jobs/job-service.js';
import { withDeadline } from '../runtime/deadline.js';
import { type Metrics, type Snapshot, renderSnapshots } from '../telemetry/metrics.js';
import { Attempts } from './attempts.js';

/** A scrape waits no longer than this for the volumes' figures. By default, a hung volume is reported sooner. */
const VOLUME_PATIENCE_MS = 2700;

/** What an instance has only one of: its jobs, its stream slots, its `attempt` keys and the sum of its metrics. */
export class Instance {
  /** The metrics of the instance's other processes. */
  otherSnapshots: () => Promise<Snapshot[]> = () => Promise.resolve([]);
  private readonly attempts = new Attempts();
  private streams = 0;
  private volumes: Awaited<ReturnType<JobService['volumes']>> = [];

  constructor(
    private readonly config: Config,
    private readonly jobs: JobService,
    private readonly metrics: Metrics,
  ) {}

  /** The services for one HTTP server, and a way to free that server's slots when it is gone. */
  serve(): { services: SharedServices; forget(): void } {
    let held = 0;
    const add = (count: number): void => {
      held += count;
      this.streams += count;
    };
    const jobCalls = JOB_CALLS.map((name) => [
      name,
      async (...args: unknown[]) => Reflect.apply(this.jobs[name], this.jobs, args),
    ]);
    const services: SharedServices = {
      ...(Object.fromEntries(jobCalls) as Pick<SharedServices, (typeof JOB_CALLS)[number]>),
      enterStream: async () => {
        const { maxStreams } = this.config;
        if (this.streams < maxStreams) return add(1);
        throw new BallastError(
          'too_many_streams',
          `${maxStreams} transfers are open, which is the limit (BALLAST_MAX_STREAMS). Try again shortly.`,
        );
      },
      leaveStream: async () => add(-Math.min(1, held)),
      countAttempt: async (key) => this.attempts.count(key),
      renderMetrics: () => this.renderMetrics(),
    };
    return { services, forget: () => add(-held) };
  }

  private async renderMetrics(): Promise<string> {
    // Figures that come too late for this scrape serve the next.
    const reading = this.jobs.volumes(false).then((volumes) => (this.volumes = volumes));
    await withDeadline(reading, VOLUME_PATIENCE_MS, () => this.volumes);
    const others = await this.otherSnapshots();
    this.jobs.sample();
    this.metrics.setStanding(this.streams, this.jobs.standing(), this.volumes);
    return renderSnapshots([await this.metrics.snapshot(), ...others]);
  }
}

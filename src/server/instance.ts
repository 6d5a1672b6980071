import type { Config } from '../config/config.js';
import { JOB_CALLS, type Link, type SharedServices } from '../http/context.js';
import type { JobService } from '../jobs/job-service.js';
import { withDeadline } from '../runtime/deadline.js';
import { type Metrics, type Snapshot, renderSnapshots, withoutVolumes } from '../telemetry/metrics.js';
import { Attempts } from './attempts.js';
import { Links } from './links.js';
import { StreamSlots } from './stream-slots.js';

/** A scrape waits no longer than this for the volumes' figures. By default, a hung volume is reported sooner. */
const VOLUME_PATIENCE_MS = 2700;

/** What an instance has only one of: its jobs, its stream slots, its links, its `attempt` keys and the sum of its metrics. */
export class Instance {
  /** The metrics of the instance's other processes. */
  otherSnapshots: () => Promise<Snapshot[]> = () => Promise.resolve([]);
  private readonly attempts = new Attempts();
  private readonly links = new Links();
  private readonly slots: StreamSlots;
  private volumes: Awaited<ReturnType<JobService['volumes']>> = [];

  constructor(
    config: Config,
    private readonly jobs: JobService,
    private readonly metrics: Metrics,
  ) {
    this.slots = new StreamSlots(config.maxStreams);
  }

  /** The services for one HTTP server, and a way to free that server's slots and links when it is gone. */
  serve(): { services: SharedServices; forget(): void } {
    let streams = 0;
    let heldBack = 0;
    const give = (count: number, heldBackCount: number): void => {
      streams -= count;
      heldBack -= heldBackCount;
      this.slots.give(count, heldBackCount);
    };
    const joined: Link[] = [];
    const jobCalls = JOB_CALLS.map((name) => [
      name,
      async (...args: unknown[]) => Reflect.apply(this.jobs[name], this.jobs, args),
    ]);
    const services: SharedServices = {
      ...(Object.fromEntries(jobCalls) as Pick<SharedServices, (typeof JOB_CALLS)[number]>),
      enterStream: async (isHeldBack = false) => {
        this.slots.take(isHeldBack);
        streams++;
        if (isHeldBack) heldBack++;
      },
      leaveStream: async (isHeldBack) => give(Math.min(1, streams), isHeldBack ? Math.min(1, heldBack) : 0),
      joinLink: async (link, bytesPerSecond) => {
        const transfers = this.links.join(link, bytesPerSecond);
        joined.push(link);
        return transfers;
      },
      bookLink: async (link, bytes) => this.links.book(link, bytes),
      leaveLink: async (link) => {
        const at = joined.findLastIndex(
          ({ name, direction }) => name === link.name && direction === link.direction,
        );
        if (at >= 0) this.links.leave(joined.splice(at, 1)[0]!);
      },
      countAttempt: async (key) => this.attempts.count(key),
      renderMetrics: (showsVolumes) => this.renderMetrics(showsVolumes),
    };
    const forget = (): void => {
      give(streams, heldBack);
      for (const link of joined.splice(0)) this.links.leave(link);
    };
    return { services, forget };
  }

  private async renderMetrics(showsVolumes: boolean): Promise<string> {
    // Figures that come too late for this scrape serve the next.
    const reading = this.jobs.volumes(false).then((volumes) => (this.volumes = volumes));
    await withDeadline(reading, VOLUME_PATIENCE_MS, () => this.volumes);
    const others = await this.otherSnapshots();
    this.jobs.sample();
    this.metrics.setStanding(this.slots.taken, this.jobs.standing(), this.volumes);
    const snapshots = [await this.metrics.snapshot(), ...others];
    return renderSnapshots(showsVolumes ? snapshots : snapshots.map(withoutVolumes));
  }
}

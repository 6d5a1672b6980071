import { AggregatorRegistry, Counter, Gauge, Registry, collectDefaultMetrics } from 'prom-client';
import type { Schemas } from '../api/schemas.js';
import { Durations } from './durations.js';
import { Speedometer } from './speedometer.js';

export const METRICS_MEDIA_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/** One process's metrics as plain data. */
export type Snapshot = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

export interface JobStanding {
  byState: Record<string, number>;
  waiting: number;
  isStateUp: boolean;
}

/** What a process that serves HTTP holds for its clients, and may hold. */
export interface MemoryStanding {
  bufferBytes: number;
  usedBytes: number;
  budgetBytes: number;
}

const DESTINATIONS = ['http', 'volume'] as const;
type Destination = (typeof DESTINATIONS)[number];

const VOLUME_FIGURES: Record<
  string,
  [help: string, read: (volume: Schemas['Volume']) => number | undefined]
> = {
  size_bytes: ["The size of the volume's filesystem.", (volume) => volume.totalBytes],
  used_bytes: ['What is in use on it.', (volume) => volume.usedBytes],
  free_bytes: ['What an unprivileged writer may use.', (volume) => volume.freeBytes],
  reserve_bytes: ['What jobs leave free.', (volume) => volume.reserveBytes],
  promised_bytes: ['What accepted jobs have yet to write.', (volume) => volume.promisedBytes],
  available_bytes: ['The largest file that a new job could write.', (volume) => volume.availableBytes],
  quota_bytes: ['The quota, where one is set.', (volume) => volume.quotaBytes],
  held_bytes: ["With a quota, what the volume's files take.", (volume) => volume.heldBytes],
  inodes: ['The inodes of the filesystem.', (volume) => volume.inodes?.total],
  reserve_inodes: ['The inodes that jobs leave free.', (volume) => volume.inodes?.reserve],
  available_inodes: ['The inodes that a new job may take.', (volume) => volume.inodes?.available],
  up: ['1 if the volume answers, and is on its own mount.', (volume) => (volume.error === undefined ? 1 : 0)],
};

/** The metrics of one process. This is the only module that knows prom-client. No label takes a caller's text. */
export class Metrics {
  private readonly registry = new Registry();
  private readMemory = (): MemoryStanding => ({ bufferBytes: 0, usedBytes: 0, budgetBytes: 0 });
  /** Bytes by kind since the last snapshot. A labelled counter is too slow to touch for every chunk. */
  private readonly tallies = { http: new Map<string, number>(), volume: new Map<string, number>() };
  /** Requests since the last snapshot, by operation and then by status. */
  private readonly requestTallies = new Map<string, Map<number, number>>();
  private readonly meters = { http: new Speedometer(), volume: new Speedometer() };
  private readonly bytes = this.counter(
    'bytes_total',
    'Bytes of content sent or written.',
    'destination',
    'kind',
  );
  private readonly speed = this.gauge(
    'bytes_per_second',
    'Bytes a second over the last 3 seconds.',
    'destination',
  );
  private readonly received = this.counter('received_bytes_total', 'Bytes of uploads received.');
  private readonly refusals = this.counter('refusals_total', 'Requests refused, by problem code.', 'reason');
  private readonly requests = this.counter(
    'requests_total',
    'Requests that have ended.',
    'operation',
    'status',
  );
  private readonly streams = this.gauge('open_streams', 'Transfers in progress.');
  private readonly buffers = this.gauge('buffer_bytes', 'The buffers that downloads hold now.');
  private readonly memoryBudget = this.gauge(
    'memory_budget_bytes',
    'The memory that connections and transfers may hold.',
  );
  private readonly memoryUsed = this.gauge(
    'memory_used_bytes',
    'What they count for against that budget now.',
  );
  private readonly jobs = this.gauge('jobs', 'Jobs on record, by state.', 'state');
  private readonly waitingJobs = this.gauge(
    'jobs_waiting',
    'Jobs that wait for a volume or the state folder.',
  );
  private readonly stateUp = this.gauge('state_up', '0 if the state folder does not answer.');
  private readonly endedJobs = this.counter('jobs_ended_total', 'Jobs that have ended, by state.', 'state');
  private readonly volumes = Object.entries(VOLUME_FIGURES).map(([name, [help, read]]) => ({
    gauge: this.gauge(`volume_${name}`, help, 'volume'),
    read,
  }));
  private readonly durations = new Durations();

  constructor() {
    collectDefaultMetrics({ register: this.registry });
    // prom-client leaves this one out of a sum, and an alert needs it to see what happened before the first scrape.
    Object.assign(this.registry.getSingleMetric('process_start_time_seconds')!, { aggregator: 'min' });
    // These gauges have the names of counters, which promtool refuses. Each has a twin without the suffix.
    for (const name of ['handles', 'requests', 'resources']) {
      this.registry.removeSingleMetric(`nodejs_active_${name}_total`);
    }
    // A series that starts at 0 lets rate() see its first rise.
    for (const destination of DESTINATIONS) this.countBytes(destination, 'random', 0);
    for (const state of ['succeeded', 'failed', 'cancelled']) this.endedJobs.inc({ state }, 0);
  }

  countBytes(destination: Destination, kind: string, bytes: number): void {
    const tally = this.tallies[destination];
    tally.set(kind, (tally.get(kind) ?? 0) + bytes);
    this.meters[destination].add(bytes);
  }

  countReceived(bytes: number): void {
    this.received.inc(bytes);
  }

  countRefusal(reason: string): void {
    this.refusals.inc({ reason });
  }

  countRequest(operation: string, status: number, seconds: number): void {
    let tally = this.requestTallies.get(operation);
    if (!tally) this.requestTallies.set(operation, (tally = new Map<number, number>()));
    tally.set(status, (tally.get(status) ?? 0) + 1);
    this.durations.add(operation, seconds);
  }

  watchMemory(read: () => MemoryStanding): void {
    this.readMemory = read;
  }

  countEndedJob(state: string): void {
    this.endedJobs.inc({ state });
  }

  /** Sets the figures that only the owner of jobs and streams knows. */
  setStanding(streams: number, jobs: JobStanding, volumes: Schemas['Volume'][]): void {
    this.streams.set(streams);
    for (const [state, count] of Object.entries(jobs.byState)) this.jobs.set({ state }, count);
    this.waitingJobs.set(jobs.waiting);
    this.stateUp.set(Number(jobs.isStateUp));
    for (const { gauge, read } of this.volumes) {
      gauge.reset();
      for (const volume of volumes) {
        const value = read(volume);
        if (value !== undefined) gauge.set({ volume: volume.name }, value);
      }
    }
  }

  async snapshot(): Promise<Snapshot> {
    for (const destination of DESTINATIONS) {
      this.speed.set({ destination }, this.meters[destination].read());
      for (const [kind, bytes] of this.tallies[destination]) this.bytes.inc({ destination, kind }, bytes);
      this.tallies[destination].clear();
    }
    for (const [operation, tally] of this.requestTallies)
      for (const [status, count] of tally) this.requests.inc({ operation, status }, count);
    this.requestTallies.clear();
    const { bufferBytes, usedBytes, budgetBytes } = this.readMemory();
    this.buffers.set(bufferBytes);
    this.memoryUsed.set(usedBytes);
    this.memoryBudget.set(budgetBytes);
    return [
      ...(await this.registry.getMetricsAsJSON()),
      this.durations.toJSON() as unknown as Snapshot[number],
    ];
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `ballast_${name}`, help, labelNames, registers: [this.registry] });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `ballast_${name}`, help, labelNames, registers: [this.registry] });
  }
}

export function withoutVolumes(snapshot: Snapshot): Snapshot {
  return snapshot.filter(({ name }) => !name.startsWith('ballast_volume_'));
}

/** The sum of some processes' metrics, in Prometheus's text format. */
export function renderSnapshots(snapshots: Snapshot[]): Promise<string> {
  return AggregatorRegistry.aggregate(snapshots).metrics();
}

/** The sum of what must outlive processes that have ended: their counts, but not their gauges. */
export function lastingPart(snapshots: Snapshot[]): Promise<Snapshot> {
  const counts = snapshots.map((snapshot) => snapshot.filter(({ type }) => String(type) !== 'gauge'));
  return AggregatorRegistry.aggregate(counts).getMetricsAsJSON();
}

import type { Asset } from '../content/assets/assets.js';
import { KINDS } from '../content/kinds/registry.js';
import type { Remote } from '../runtime/rpc.js';
import { ThreadPool } from '../runtime/thread-pool.js';
import { isOutOfRoom } from '../volumes/failures.js';
import type { Mount } from '../volumes/mounts/inspect.js';
import type { VolumeRegistry } from '../volumes/volume-registry.js';
import type { Volume } from '../volumes/volume.js';
import type { JobRecord } from './records/record.js';
import type { TaskInput } from './tasks/job-files.js';
import type { Tasks, ThreadData } from './tasks/task-thread.js';
import { type ThreadBudget, threadBudget } from './thread-budget.js';

/** Runs tasks on volumes. Each volume has threads of its own, so one that hangs can block no other. */
export class VolumeTasks {
  readonly budget: ThreadBudget;
  private readonly pools: Map<Volume, ThreadPool<Tasks>>;
  private readonly bytesByKind = new BigInt64Array(new SharedArrayBuffer(8 * KINDS.length));

  constructor(
    private readonly volumes: VolumeRegistry,
    assets: Asset[],
    maxBytes: number,
  ) {
    this.budget = threadBudget(volumes.all.length);
    const { cores, taskThreads } = this.budget;
    const data: ThreadData = { assets, maxBytes, cores, bytesByKind: this.bytesByKind };
    this.pools = new Map(
      volumes.all.map((volume) => [volume, new ThreadPool(taskThreads, 'dist/cli/task-thread.js', data)]),
    );
  }

  threadsOf(volume: Volume): ThreadPool<Tasks> {
    return this.pools.get(volume)!;
  }

  /** Runs a task on the volume's least busy thread. If the volume hangs, it waits. */
  run<T>(volume: Volume, call: (tasks: Remote<Tasks>) => Promise<T>): Promise<T> {
    return this.threadsOf(volume).run(call);
  }

  /** Runs a task that someone is waiting for. If the volume hangs, it refuses. */
  request<T>(volume: Volume, call: (tasks: Remote<Tasks>) => Promise<T>): Promise<T> {
    return volume.whileAnswering(this.run(volume, call));
  }

  /** `request`, for a task about a job on record. */
  async onJob<T>(
    record: JobRecord,
    call: (tasks: Remote<Tasks>, input: TaskInput) => Promise<T>,
  ): Promise<T> {
    const mount = await this.mountFor(record);
    return this.request(this.volumes.find(record.volume), (tasks) => call(tasks, { record, mount }));
  }

  /** The mount that a job belongs on, with its traits. A filesystem that has no unnamed files is probed on first use. */
  async mountFor(record: JobRecord): Promise<Mount> {
    const volume = this.volumes.find(record.volume);
    const mount = await volume.checkFor(record.mount);
    // A copy is only read, and may be on a read-only mount.
    if (mount.filesystem.traits || record.check?.top !== undefined) return mount;
    try {
      volume.learn(mount, await this.request(volume, (tasks) => tasks.probe({ record, mount })));
    } catch (error) {
      // A job on record can still be read or removed. A new one on a full volume is better refused with its figures.
      if (!record.startedAt && !isOutOfRoom(error)) throw error;
    }
    return volume.checkFor(record.mount);
  }

  /** The bytes of each kind that have been written since the last call. */
  takeWritten(): [kind: string, bytes: number][] {
    const written = KINDS.map(({ name }, i): [string, number] => [
      name,
      Number(Atomics.exchange(this.bytesByKind, i, 0n)),
    ]);
    return written.filter(([, bytes]) => bytes > 0);
  }

  close(): void {
    for (const pool of this.pools.values()) pool.close();
  }
}

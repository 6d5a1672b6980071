import { type VolumeConfig, volumeSetting } from '../config/volumes.js';
import { messageOf } from '../errors.js';
import { whileChecking, withDeadline } from '../runtime/deadline.js';
import { Thread } from '../runtime/thread.js';
import { WaitWatch } from '../runtime/wait-watch.js';
import type { Traits } from './capacity/probe.js';
import { adviceFor, volumeDown } from './failures.js';
import { type MountIdentity, isSameMount } from './mounts/identity.js';
import type { Inspection, Mount } from './mounts/inspect.js';
import { type KnownMount, acceptanceCode, hasMoved, movedError, seenAs } from './mounts/known-mount.js';
import type { MonitorCalls } from './mounts/monitor-thread.js';

const CHECK_EVERY_MS = 500;

/** A folder that jobs write to. It knows whether the folder answers, and whether it is on the mount that it was on. */
export class Volume {
  /** What the last check found: the mount, or why the volume is down. */
  mount: Mount | undefined;
  problem: string | undefined;
  /** The error code with which the last check failed. */
  private errno: string | undefined;
  known: KnownMount | undefined;
  private readonly watch = new WaitWatch();
  /** It stays when it is idle, because a scrape should not have to wait for its start. */
  private readonly monitor = new Thread<MonitorCalls>('dist/cli/monitor-thread.js', this.watch.shared, false);
  private overdueChecks = 0;
  private learned: { seenAs: string; traits: Traits } | undefined;

  /** A filesystem that keeps a check waiting for `timeoutMs` counts as hung. */
  constructor(
    readonly config: VolumeConfig,
    private readonly timeoutMs: number,
  ) {}

  get name(): string {
    return this.config.name;
  }

  /** Whether the last check found no folder at the path. */
  get isMissing(): boolean {
    return this.errno === 'ENOENT' || this.errno === 'ENOTDIR';
  }

  /** Whether a folder that is made on first use could not be made for want of room. */
  get isCrowdedOut(): boolean {
    return this.errno === 'ENOSPC' || this.errno === 'EDQUOT';
  }

  get isHung(): boolean {
    return this.overdueChecks > 0;
  }

  /** Looks at the folder, on whichever mount it is. `create` makes a volume that is made on first use. */
  async inspect(create = true): Promise<Inspection> {
    const { name, path, onDemand = false, mustBeMounted } = this.config;
    const hung = (): Error =>
      volumeDown(name, `has not answered for ${this.timeoutMs / 1000} seconds (BALLAST_VOLUME_TIMEOUT).`);
    if (this.isHung) throw hung();
    const answer = this.monitor.run((monitor) => monitor.check(name, path, create && onDemand));
    const onLate = (): never => {
      this.overdueChecks++;
      void Promise.allSettled([answer]).then(() => this.overdueChecks--);
      throw hung();
    };
    const result = await withDeadline(answer, this.timeoutMs, onLate, () => this.watch.isWaiting());
    this.errno = 'cause' in result ? result.errno : undefined;
    if ('cause' in result) {
      throw volumeDown(
        name,
        this.isMissing
          ? `is no longer mounted at ${path}, or its folder has gone.`
          : `failed (${result.cause}).${adviceFor(result.errno)}`,
      );
    }
    if (mustBeMounted && result.mount.identity.mountPoint !== result.mount.root)
      throw volumeDown(name, `has nothing mounted at ${path}, and ${volumeSetting(name, 'MOUNTED')} is set.`);
    return this.withLearnedTraits(result);
  }

  /** Inspects the folder, and refuses if it has moved to another mount. The first mount that is seen is the right one. */
  async check(create = true): Promise<Inspection> {
    try {
      const inspection = await this.inspect(create);
      if (!this.known) this.adopt(inspection, []);
      else if (hasMoved(this.known, inspection))
        throw movedError(this.config, this.known.identity, inspection);
      this.mount = inspection.mount;
      this.problem = undefined;
      return inspection;
    } catch (error) {
      this.mount = undefined;
      this.problem = messageOf(error);
      throw error;
    }
  }

  /** The mount, if it is the one on which a job was promised its room. Any mount will do if the record names none. */
  async checkFor(promised: MountIdentity | undefined): Promise<Mount> {
    const inspection = await this.check();
    if (!this.holds(promised)) throw movedError(this.config, promised!, inspection);
    return inspection.mount;
  }

  /** Whether the jobs of a mount belong to this volume. */
  holds(promised: MountIdentity | undefined): boolean {
    if (!promised || !this.known) return true;
    return [this.known.identity, ...this.known.formerly].some((mount) => isSameMount(mount, promised));
  }

  isAcceptedByOperator(inspection: Inspection): boolean {
    return this.config.acceptedMount === acceptanceCode(inspection);
  }

  /** Takes this mount as the volume's own, and as the successor of some others. */
  adopt(inspection: Inspection, formerly: MountIdentity[]): void {
    const { identity } = inspection.mount;
    this.known = {
      path: this.config.path,
      identity,
      lastSeenAs: seenAs(inspection.mount),
      heldState: false,
      formerly,
    };
  }

  /** Keeps what a probe with named files found out about the present mount. */
  learn(mount: Mount, traits: Traits): void {
    this.learned = { seenAs: seenAs(mount), traits };
  }

  /** Waits for work on the volume, but gives up if the volume hangs. */
  whileAnswering<T>(work: Promise<T>): Promise<T> {
    return whileChecking(work, CHECK_EVERY_MS, () =>
      this.inspect().catch((error: unknown) => {
        if (this.isHung) throw error;
      }),
    );
  }

  close(): void {
    this.monitor.close();
  }

  private withLearnedTraits(inspection: Inspection): Inspection {
    if (this.learned?.seenAs !== seenAs(inspection.mount)) return inspection;
    const { filesystem } = inspection.mount;
    const { traits } = this.learned;
    Object.assign(filesystem, { traits, unitBytes: Math.max(filesystem.unitBytes, traits.leastBytes) });
    return inspection;
  }
}

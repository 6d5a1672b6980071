import type { VolumeConfig } from '../config/config.js';
import { BallastError, messageOf, quote } from '../errors.js';
import { volumeFailure } from './failures.js';
import { Guard, type Offer } from './capacity/guard.js';
import { type Mount, Volume } from './volume.js';

/** A report may show a quota's use from this long ago, or from 20 times as long as it took to measure. */
const HELD_REUSE_MS = 1000;

const NO_FIGURES = {
  totalBytes: 0,
  usedBytes: 0,
  freeBytes: 0,
  reserveBytes: 0,
  promisedBytes: 0,
  availableBytes: 0,
  allocationUnitBytes: 0,
};

/** The server's volumes, and the guard over them. */
export class VolumeRegistry {
  readonly guard = new Guard();
  private readonly all: Volume[];
  private readonly lastHeld = new Map<Volume, { bytes: Promise<number>; untilMs: number }>();

  constructor(
    configs: VolumeConfig[],
    private readonly measureHeld: (mount: Mount) => Promise<number>,
  ) {
    this.all = configs.map((config) => new Volume(config));
  }

  /** The volume of that name, or the only one. */
  find(name: string | undefined): Volume {
    const found = this.all.filter(({ config }) => name === undefined || config.name === name);
    if (found.length === 1) return found[0]!;
    const fault = name === undefined ? 'Name a volume' : `There is no volume ${quote(name)}`;
    const names = this.all.map(({ config }) => config.name).join(', ');
    throw new BallastError('unknown_volume', `${fault}. The volumes are: ${names}.`);
  }

  mount(name: string | undefined): Promise<Mount> {
    return this.find(name).mount().catch(rethrow);
  }

  /** Fresh figures, to admit a job by. */
  offer(volume: Volume, mount: Mount): Promise<Offer> {
    this.lastHeld.delete(volume);
    return this.guard.offer(volume, mount, this.measureHeld).catch(rethrow);
  }

  /** Call this when files have come or gone. */
  forgetHeld(): void {
    this.lastHeld.clear();
  }

  /** The figures of every volume. With `onlyMade`, asking does not count as a volume's first use. */
  report(onlyMade: boolean): Promise<Offer[]> {
    const reports = this.all
      .filter((volume) => volume.isMade || !onlyMade)
      .map(async (volume) => {
        try {
          return await this.guard.offer(volume, await volume.mount(), (mount) =>
            this.recentHeld(volume, mount),
          );
        } catch (error) {
          const { name, path } = volume.config;
          return { name, path, ...NO_FIGURES, error: messageOf(volumeFailure(error)) };
        }
      });
    return Promise.all(reports);
  }

  private recentHeld(volume: Volume, mount: Mount): Promise<number> {
    const startMs = performance.now();
    const last = this.lastHeld.get(volume);
    if (last && last.untilMs > startMs) return last.bytes;
    const bytes = this.measureHeld(mount).finally(() => {
      next.untilMs = performance.now() + Math.max(HELD_REUSE_MS, 20 * (performance.now() - startMs));
    });
    const next = { bytes, untilMs: Infinity };
    this.lastHeld.set(volume, next);
    return bytes;
  }
}

function rethrow(error: unknown): never {
  throw volumeFailure(error);
}

import type { Schemas } from '../../api/schemas.js';
import { messageOf } from '../../errors.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Mount } from '../mounts/inspect.js';
import type { Volume } from '../volume.js';
import type { Guard } from './guard.js';

/** A quota's use may be from this long ago, or from 20 times as long as it took to measure. */
const USAGE_REUSE_MS = 1000;
/** If measuring takes longer than this, the report shows the figure before. */
const USAGE_PATIENCE_MS = 2000;

const NO_FIGURES = {
  totalBytes: 0,
  usedBytes: 0,
  freeBytes: 0,
  reserveBytes: 0,
  promisedBytes: 0,
  availableBytes: 0,
  allocationUnitBytes: 0,
};

/** The figures of volumes for `GET /v1/volumes` and the metrics, which are asked for often. */
export class VolumeReport {
  private readonly readings = new Map<Volume, { bytes: Promise<number>; untilMs: number }>();
  private readonly lastUsage = new Map<Volume, number>();

  constructor(
    private readonly guard: Guard,
    private readonly measureUsage: (volume: Volume, mount: Mount) => Promise<number>,
  ) {}

  /** Without `create`, a volume that is made on first use is left out until it has been used. */
  async of(volumes: Volume[], create: boolean): Promise<Schemas['Volume'][]> {
    const reports = volumes.map(async (volume) => {
      const { name, path, onDemand } = volume.config;
      try {
        return [(await this.guard.offer(volume, (mount) => this.recentUsage(volume, mount), create)).figures];
      } catch (error) {
        return onDemand && volume.isMissing ? [] : [{ name, path, ...NO_FIGURES, error: messageOf(error) }];
      }
    });
    return (await Promise.all(reports)).flat();
  }

  /** Call this when files have come or gone. */
  forgetUsage(): void {
    this.readings.clear();
  }

  private recentUsage(volume: Volume, mount: Mount): Promise<number> {
    const startMs = performance.now();
    if ((this.readings.get(volume)?.untilMs ?? 0) <= startMs) {
      const bytes = this.measureUsage(volume, mount)
        .then((bytes) => {
          this.lastUsage.set(volume, bytes);
          return bytes;
        })
        .finally(() => {
          reading.untilMs = performance.now() + Math.max(USAGE_REUSE_MS, 20 * (performance.now() - startMs));
        });
      const reading = { bytes, untilMs: Infinity };
      this.readings.set(volume, reading);
    }
    const { bytes } = this.readings.get(volume)!;
    return withDeadline(bytes, USAGE_PATIENCE_MS, () => this.lastUsage.get(volume) ?? bytes);
  }
}

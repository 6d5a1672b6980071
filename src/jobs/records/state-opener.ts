import { readdir } from 'node:fs/promises';
import type { Config } from '../../config/config.js';
import { TOKEN_FILE } from '../../config/token-file.js';
import { messageOf } from '../../errors.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Log } from '../../telemetry/log.js';
import { DEFAULT_RESERVE } from '../../units/reserve.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';
import { Volume } from '../../volumes/volume.js';
import type { JobRegistry } from './job-registry.js';
import { StateFolder, readKnownMounts, stateUnavailable } from './state-folder.js';

/** Takes the state folder, at the start or on first use, and loads what it holds. */
export class StateOpener {
  /** At the start, the folder hung or there was no room to make it. Records may exist that have not been loaded. */
  isOverdue = false;
  /** Looking at the folder as at a volume finds its mount, and finds out if it hangs. */
  private readonly place: Volume;
  private opening: Promise<void> | undefined;

  constructor(
    private readonly config: Pick<Config, 'state' | 'volumeTimeoutMs'>,
    private readonly registry: JobRegistry,
    private readonly volumes: VolumeRegistry,
    private readonly log: Log,
    private readonly onOpen: (mount: Mount) => void,
  ) {
    this.place = new Volume(
      {
        name: 'for job records',
        path: config.state.path,
        reserve: DEFAULT_RESERVE,
        onDemand: true,
      },
      config.volumeTimeoutMs,
    );
  }

  /** The volumes are checked first, so that no state folder is made where a mount is missing. */
  async start(): Promise<void> {
    const { path, onDemand } = this.config.state;
    // A folder that holds only a token is not taken until a job comes, so several servers can stream from one directory.
    const peek = readdir(path).then(
      async (names) => ({
        isUsed: names.some((name) => !name.startsWith(TOKEN_FILE)),
        mounts: await readKnownMounts(path),
      }),
      () => ({ isUsed: false, mounts: {} }),
    );
    const { isUsed, mounts } = await withDeadline(peek, this.config.volumeTimeoutMs, () => ({
      isUsed: true,
      mounts: {},
    }));
    await this.volumes.start(mounts);
    if (onDemand && !isUsed) return;
    await this.open().catch((error: unknown) => {
      if (!this.place.isHung && !this.place.isCrowdedOut) throw error;
      this.isOverdue = true;
      this.log.error({ cause: messageOf(error) }, 'jobs wait for the state folder');
    });
  }

  open(): Promise<void> {
    return (this.opening ??= this.load().catch((error: unknown) => {
      this.opening = undefined;
      throw stateUnavailable(this.config.state.path, error);
    }));
  }

  async close(): Promise<void> {
    this.place.close();
    await this.registry.folder?.close();
  }

  private async load(): Promise<void> {
    const { mount } = await this.place.inspect();
    const folder = await StateFolder.open(mount, this.config.volumeTimeoutMs);
    try {
      const records = await folder.load(this.log);
      const mounts = await readKnownMounts(folder.path);
      await this.volumes.restore(mounts, mount, (name) =>
        records.flatMap((record) => (record.volume === name && record.mount) || []),
      );
      this.registry.load(folder, records, mounts);
    } catch (error) {
      await folder.close();
      throw error;
    }
    this.place.close();
    this.isOverdue = false;
    this.onOpen(mount);
    await this.registry.saveMounts(this.volumes.knownMounts());
  }
}

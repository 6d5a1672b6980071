import { messageOf } from '../../errors.js';
import type { Log } from '../../telemetry/log.js';
import type { Guard } from '../../volumes/capacity/guard.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import type { VolumeRegistry } from '../../volumes/volume-registry.js';
import type { VolumeTasks } from '../volume-tasks.js';

/** One volume's note. It is written by one call at a time. */
interface Posting {
  mount: Mount;
  isPosted: boolean;
  hasFailed: boolean;
  last: Promise<void>;
  /** The call that has yet to start, and so will have the newest figures. */
  next?: Promise<void>;
}

/** Keeps this process's notes of promised space on its volumes up to date. A job goes on where none can be written. */
export class NotePoster {
  private readonly postings = new Map<string, Posting>();

  constructor(
    private readonly guard: Guard,
    private readonly volumes: VolumeRegistry,
    private readonly tasks: VolumeTasks,
    private readonly log: Log,
  ) {}

  /** Call this when a promise on the mount has been made or has ended. */
  post(mount: Mount): void {
    const posting = this.postings.get(mount.root) ?? {
      mount,
      isPosted: false,
      hasFailed: false,
      last: Promise.resolve(),
    };
    this.postings.set(mount.root, Object.assign(posting, { mount }));
    posting.next ??= posting.last = posting.last.then(() => this.write(posting));
  }

  renew(): void {
    for (const { mount, isPosted } of this.postings.values()) if (isPosted) this.post(mount);
  }

  /** Waits until a volume has the note that was last posted, or hangs. */
  async posted(volumeName: string): Promise<void> {
    const volume = this.volumes.all.find(({ name }) => name === volumeName);
    const posting = volume?.mount && this.postings.get(volume.mount.root);
    if (posting) await volume.whileAnswering(posting.last).catch(() => undefined);
  }

  private async write(posting: Posting): Promise<void> {
    const { guard, tasks, volumes, log } = this;
    const { mount, isPosted } = posting;
    const note = guard.noteFor(mount);
    Object.assign(posting, { next: undefined, isPosted: note !== undefined });
    if (!note && !isPosted) return;
    try {
      await tasks.run(volumes.find(mount.volume), (tasks) => tasks.postNote(mount, guard.author, note));
      posting.hasFailed = false;
    } catch (error) {
      if (note && !posting.hasFailed)
        log.warn(
          { volume: mount.volume, cause: messageOf(error) },
          'other processes cannot be told of promised space',
        );
      posting.hasFailed = true;
    }
  }
}

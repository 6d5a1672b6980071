import { volumeFailure } from '../failures.js';
import type { Mount } from '../mounts/inspect.js';
import { Disk } from './disk.js';
import type { Flushing } from './flush.js';

/** Runs a task on a volume. Its result counts only if the volume is still mounted when it ends. */
export async function withDisk<Result>(
  mount: Mount,
  flusher: Flushing,
  run: (disk: Disk) => Result,
): Promise<Awaited<Result>> {
  let disk: Disk | undefined;
  try {
    disk = new Disk(mount, flusher);
    const result = await run(disk);
    disk.assertMounted();
    return result;
  } catch (error) {
    // After an unmount, that is the true cause.
    disk?.assertMounted();
    throw disk?.failure(error) ?? volumeFailure(error);
  } finally {
    disk?.close();
  }
}

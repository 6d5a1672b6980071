import { MB } from '../../units/size.js';
import { settle } from '../../volumes/capacity/settle.js';
import type { JobFiles } from './job-files.js';

const SAMPLE_BYTES = 16 * MB;

/**
 * Writes a sample of a fill's content, and removes it again. It gives the share of the sample's size that the used
 * space grew by, which is small where the filesystem compresses that content or does not count what it holds.
 */
export async function sampleGrowth(files: JobFiles): Promise<number> {
  const { plan, disk } = files;
  const { group, seed } = plan.file(0)!;
  const recipe = files.content.recipe(group);
  const content = recipe.make(
    { bytes: Math.max(recipe.minBytes, Math.min(SAMPLE_BYTES, recipe.maxBytes)) },
    seed,
  );
  const size = Math.min(content.size, SAMPLE_BYTES);
  const [buffer] = files.context.buffers;
  disk.removeFile(files.scratchPath);
  const before = await settle(disk, files.signal);
  const part = disk.openPart(files.scratchPath);
  try {
    for (let offset = 0; offset < size; offset += buffer.length) {
      await files.yieldIfDue();
      const chunk = buffer.subarray(0, Math.min(buffer.length, size - offset));
      content.fill(chunk, offset);
      part.write(chunk, offset);
    }
    await part.close();
    return ((await settle(disk, files.signal)).usedBytes - before.usedBytes) / size;
  } finally {
    await part.discard();
    await settle(disk, files.signal);
  }
}

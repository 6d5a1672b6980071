import { type Run, archive } from '../containers/zip/archive.js';
import { sealedNoise } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { optionalInteger } from '../core/options.js';
import { saltOf } from '../core/salt.js';
import { defineKind } from './kind.js';

export const zip = defineKind({
  name: 'zip',
  description: 'An archive of random files.',
  mediaType: 'application/zip',
  extensions: ['zip'],
  options: {
    entries: optionalInteger(
      'The files in the archive: by default 10, or one for each KB below 10KB.',
      1,
      100_000,
    ),
  },
  prepare({ entries }, kernel) {
    /** `count` files that share `bytes` as evenly as whole bytes allow. */
    const files = (count: number, bytes: number, seed: string): Run[] => {
      const run = (first: number, end: number, size: number): Run => ({
        count: end - first,
        entry: (i) => ({
          name: `file-${String(first + i + 1).padStart(String(count).length, '0')}.bin`,
          body: sealedNoise(kernel, keyOf(`zip ${first + i}`, seed), size),
        }),
      });
      const longer = bytes % count;
      const each = (bytes - longer) / count;
      return [run(0, longer, each + 1), run(longer, count, each)];
    };
    return {
      minBytes: archive(files(entries ?? 1, 0, ''), 0).size,
      make(size, seed) {
        const count = entries ?? Math.max(1, Math.min(10, Math.floor(size / 1024)));
        const overhead = (bytes: number): number => archive(files(count, bytes, seed), 0).size - bytes;
        // ZIP64 makes the overhead jump. It is taken at a payload that is no smaller than the final one,
        // and the few bytes that this may leave over become the archive's comment.
        const bytes = size - overhead(size - overhead(0));
        return archive(files(count, bytes, seed), saltOf(seed).dosTime, size - bytes - overhead(bytes));
      },
    };
  },
});

import { crc32 } from 'node:zlib';
import { KB } from '../../units/size.js';
import { gzipped, leastGzipBytes } from '../containers/gzip.js';
import { TAR_BLOCK_BYTES, TAR_END_BYTES, tarHeader } from '../containers/tar-header.js';
import { littleEndian } from '../core/binary.js';
import { plainNoise, zeroCrcNoise } from '../core/blocks.js';
import { crcOfZeros } from '../core/crc.js';
import { keyOf } from '../core/key.js';
import { optionalInteger } from '../core/options.js';
import { type Piece, concat, series } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { drawDate } from '../text/properties.js';
import { defineKind } from './kind.js';

const USUAL_ENTRIES = 10;
/** A smaller archive has fewer files, so that their headers stay a small part of it. */
const BYTES_PER_ENTRY = 40 * KB;
const HEADER_ZEROS_CRC = crcOfZeros(TAR_BLOCK_BYTES);

const options = {
  entries: optionalInteger(
    'The files in the archive: by default 10, or one for each 40KB below 400KB.',
    1,
    100_000,
  ),
};

function leastBytes(entries = 1): number {
  return 2 * entries * TAR_BLOCK_BYTES + TAR_END_BYTES;
}

/**
 * Files of whole blocks, and then zeros up to the size. If it is `sealed`, the first 4 bytes of each file cancel the
 * CRC of its header, and the rest cancels its own, so the archive has the CRC of as many zeros.
 */
function archive(
  kernel: Kernel,
  size: number,
  seed: string,
  entries: number | undefined,
  sealed: boolean,
): Piece {
  const count = entries ?? Math.max(1, Math.min(USUAL_ENTRIES, Math.floor(size / BYTES_PER_ENTRY)));
  const blocks = Math.floor((size - TAR_END_BYTES) / TAR_BLOCK_BYTES);
  const longer = blocks % count;
  const modified = drawDate(seed);
  const entry = (index: number, entryBytes: number): Piece => {
    const bytes = entryBytes - TAR_BLOCK_BYTES;
    const header = tarHeader({
      name: `file-${String(index + 1).padStart(String(count).length, '0')}.bin`,
      bytes,
      modified,
    });
    const key = keyOf(`tar ${index}`, seed);
    if (!sealed) return concat([header, plainNoise(kernel, key, bytes)]);
    return concat([
      header,
      littleEndian(4, (crc32(header) ^ HEADER_ZEROS_CRC) >>> 0),
      zeroCrcNoise(kernel, key, bytes - 4),
    ]);
  };
  const run = (first: number, end: number, entryBytes: number): Piece =>
    series(end - first, entryBytes, (i) => entry(first + i, entryBytes));
  const eachBytes = ((blocks - longer) / count) * TAR_BLOCK_BYTES;
  const whole = concat([
    run(0, longer, eachBytes + TAR_BLOCK_BYTES),
    run(longer, count, eachBytes),
    Buffer.alloc(size - blocks * TAR_BLOCK_BYTES),
  ]);
  return sealed ? { ...whole, crc: () => crcOfZeros(size) } : whole;
}

export const tar = defineKind({
  name: 'tar',
  description: 'A tar archive of random files.',
  mediaType: 'application/x-tar',
  extensions: ['tar'],
  options,
  prepare: ({ entries }, kernel) => ({
    minBytes: leastBytes(entries),
    make: (size, seed) => archive(kernel, size, seed, entries, false),
  }),
});

export const tgz = defineKind({
  name: 'tgz',
  description: 'A tar archive of random files, in gzip.',
  mediaType: 'application/gzip',
  extensions: ['tar.gz', 'tgz'],
  options,
  prepare: ({ entries }, kernel) => ({
    // One size more can need one more deflate block, which leaves the contents 4 bytes shorter.
    minBytes: leastGzipBytes(leastBytes(entries) + 4),
    make: (size, seed) => gzipped(size, (bytes) => archive(kernel, bytes, seed, entries, true)),
  }),
});

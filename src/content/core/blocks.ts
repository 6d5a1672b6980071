import type { Inputs, Kernel } from '../kernels/kernel.js';
import { WHITESPACE_SEAL_BYTES, crcOfZeros, sealLowBits, sealWhitespace } from './crc.js';
import { type Piece, concat } from './piece.js';

/** Blocks are rendered and copied out in batches that stay in the processor's nearest cache. */
const BATCH_BYTES = 16 * 1024;

export interface Blocks {
  size: number;
  blockBytes: number;
  /** The index of the first block's stream. Pieces that share a key must not share an index. */
  firstIndex?: number;
  /** How the end of each block cancels its CRC: 4 bytes, 32 spaces and tabs, or the low bits of 32 bytes. The size is then whole blocks. */
  seal?: 'bytes' | 'whitespace' | 'lowBits';
  /** Writes one block at `to` in the kernel's memory. The block's stream has been started. */
  render(to: number, index: number): void;
}

/** Makes the last bytes of a block in the kernel's memory cancel its CRC. */
export function sealBlock(kernel: Kernel, at: number, blockBytes: number, seal: Blocks['seal']): void {
  const end = at + blockBytes;
  if (seal === 'bytes') {
    kernel.memory.writeInt32LE(kernel.run.crcRemainder(at, blockBytes - 4), end - 4);
  } else if (seal === 'lowBits') {
    sealLowBits(kernel.memory, end - WHITESPACE_SEAL_BYTES, kernel.run.crcRemainder(at, blockBytes));
  } else {
    const start = end - WHITESPACE_SEAL_BYTES;
    kernel.memory.fill(0x20, start, end);
    sealWhitespace(kernel.memory, start, kernel.run.crcRemainder(at, blockBytes));
  }
}

/** Blocks of one size, each a function of the key and its index. The last may be cut. */
export function blocks(kernel: Kernel, inputs: Inputs, layout: Blocks): Piece {
  const { size, blockBytes, firstIndex = 0, render } = layout;
  const renderBatch = (offset: number, wantedBytes: number): void => {
    kernel.load(inputs);
    const skip = offset % blockBytes;
    let index = firstIndex + (offset - skip) / blockBytes;
    let bytes = 0;
    for (; bytes < skip + wantedBytes && bytes < BATCH_BYTES; bytes += blockBytes, index++) {
      kernel.run.begin(index);
      render(kernel.scratch + bytes, index);
      if (layout.seal) sealBlock(kernel, kernel.scratch + bytes, blockBytes, layout.seal);
    }
    kernel.rendered.by = layout;
    kernel.rendered.offset = offset - skip;
    kernel.rendered.bytes = bytes;
  };
  return {
    size,
    crc: layout.seal && (() => crcOfZeros(size)),
    fill(target, offset) {
      const { scratch, rendered } = kernel;
      for (let done = 0; done < target.length;) {
        // A read that goes on where the last one ended finds the rest of its block still there.
        const at = offset + done;
        if (rendered.by !== layout || at < rendered.offset || at >= rendered.offset + rendered.bytes)
          renderBatch(at, target.length - done);
        const length = Math.min(rendered.offset + rendered.bytes - at, target.length - done);
        target.set(new Uint8Array(kernel.memory.buffer, scratch + at - rendered.offset, length), done);
        done += length;
      }
    },
  };
}

const PLAIN_BLOCK_BYTES = 4 * 1024;

export function plainNoise(kernel: Kernel, key: Uint8Array, size: number): Piece {
  return noiseBlocks(kernel, key, { size, blockBytes: PLAIN_BLOCK_BYTES });
}

const NOISE_BLOCK_BYTES = 32 * 1024;
const OPEN_BYTES = 16;

function noiseBlocks(kernel: Kernel, key: Uint8Array, layout: Omit<Blocks, 'render'>): Piece {
  // With a field after the spread, V8 keeps these objects for so long that a ZIP of many files takes 50 MB more.
  return blocks(kernel, { key }, { render: (to) => kernel.run.noise(to, layout.blockBytes), ...layout });
}

/** Random bytes that have the CRC of as many zeros. There must be at least 16. */
export function zeroCrcNoise(kernel: Kernel, key: Uint8Array, size: number): Piece {
  const count = Math.floor((size - OPEN_BYTES) / NOISE_BLOCK_BYTES);
  const restBytes = size - count * NOISE_BLOCK_BYTES;
  return concat([
    noiseBlocks(kernel, key, { size: size - restBytes, blockBytes: NOISE_BLOCK_BYTES, seal: 'bytes' }),
    noiseBlocks(kernel, key, { size: restBytes, blockBytes: restBytes, firstIndex: count, seal: 'bytes' }),
  ]);
}

/** Random bytes whose CRC is cheap. All are sealed but the last few, which give each key a CRC of its own. */
export function sealedNoise(kernel: Kernel, key: Uint8Array, size: number): Piece {
  if (size <= 256) return noiseBlocks(kernel, key, { size, blockBytes: size });
  const firstIndex = Math.floor((size - 2 * OPEN_BYTES) / NOISE_BLOCK_BYTES) + 1;
  return concat([
    zeroCrcNoise(kernel, key, size - OPEN_BYTES),
    noiseBlocks(kernel, key, { size: OPEN_BYTES, blockBytes: OPEN_BYTES, firstIndex }),
  ]);
}

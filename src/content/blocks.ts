import { WHITESPACE_SEAL_BYTES, crcOfZeros, sealWhitespace } from './crc.js';
import type { Inputs, Kernel } from './kernels/kernel.js';
import { type Piece, concat } from './piece.js';

/** Blocks are rendered and copied out in batches that stay in the processor's nearest cache. */
const BATCH_BYTES = 16 * 1024;

export interface Blocks {
  size: number;
  blockBytes: number;
  /** The index of the first block's stream. Pieces that share a key must not share an index. */
  firstIndex?: number;
  /** How the end of each block cancels its CRC: 4 bytes, or 32 spaces and tabs. The size is then whole blocks. */
  seal?: 'bytes' | 'whitespace';
  /** Writes one block at `to` in the kernel's memory. The block's stream has been started. */
  render(to: number, index: number): void;
}

function seal(kernel: Kernel, at: number, { seal, blockBytes }: Blocks): void {
  const end = at + blockBytes;
  if (seal === 'bytes') {
    kernel.memory.writeInt32LE(kernel.run.crcRemainder(at, blockBytes - 4), end - 4);
  } else {
    const start = end - WHITESPACE_SEAL_BYTES;
    kernel.memory.fill(0x20, start, end);
    sealWhitespace(kernel.memory, start, kernel.run.crcRemainder(at, blockBytes));
  }
}

/** Blocks of one size, each a function of the key and its index. The last may be cut. */
export function blocks(kernel: Kernel, inputs: Inputs, layout: Blocks): Piece {
  const { size, blockBytes, firstIndex = 0, render } = layout;
  return {
    size,
    crc: layout.seal && (() => crcOfZeros(size)),
    fill(target, offset) {
      kernel.load(inputs);
      const { scratch, memory } = kernel;
      let skip = offset % blockBytes;
      let index = firstIndex + (offset - skip) / blockBytes;
      for (let done = 0; done < target.length; skip = 0) {
        const wanted = skip + target.length - done;
        let rendered = 0;
        for (; rendered < wanted && rendered < BATCH_BYTES; rendered += blockBytes, index++) {
          kernel.run.begin(index);
          render(scratch + rendered, index);
          if (layout.seal) seal(kernel, scratch + rendered, layout);
        }
        const length = Math.min(rendered, wanted) - skip;
        target.set(new Uint8Array(memory.buffer, scratch + skip, length), done);
        done += length;
      }
    },
  };
}

const NOISE_BLOCK_BYTES = 32 * 1024;
const OPEN_BYTES = 16;

/** Random bytes whose CRC is cheap. All are sealed but the last few, which give each key a CRC of its own. */
export function sealedNoise(kernel: Kernel, key: Uint8Array, size: number): Piece {
  const noise = (count: number, blockBytes: number, firstIndex: number, seal?: 'bytes'): Piece => {
    const render = (to: number): void => kernel.run.noise(to, blockBytes);
    return blocks(kernel, { key }, { size: count * blockBytes, blockBytes, firstIndex, seal, render });
  };
  if (size <= 256) return noise(1, size, 0);
  const count = Math.floor((size - 2 * OPEN_BYTES) / NOISE_BLOCK_BYTES);
  return concat([
    noise(count, NOISE_BLOCK_BYTES, 0, 'bytes'),
    noise(1, size - OPEN_BYTES - count * NOISE_BLOCK_BYTES, count, 'bytes'),
    noise(1, OPEN_BYTES, count + 1),
  ]);
}

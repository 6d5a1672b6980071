import { KB, MB } from '../../units/size.js';
import { blocks } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import type { Body } from '../core/maker.js';
import { invalidOption, numberOption, sizeOption } from '../core/options.js';
import type { Piece } from '../core/piece.js';
import type { Kernel } from '../kernels/kernel.js';
import { BINARY, defineKind } from './kind.js';

const BLOCK_BYTES = 4 * KB;
/** What zstd spends on a run of zeros. It is taken off the noise, so that high ratios come out right. */
const ZERO_RUN_COST_BYTES = 2;
/** Repeats lie within segments of this many dedupe units, so a long stream shows its ratio early on. */
const SEGMENT_UNITS = 65_536;
const MAX_UNIT_BYTES = 16 * MB;

/** Each block is noise and then zeros. The noise is counted in 256ths of a byte and carried over. */
function compressible(kernel: Kernel, seed: string, size: number, ratio: number): Piece {
  const share = Math.round((BLOCK_BYTES / ratio - ZERO_RUN_COST_BYTES) * 256);
  const render = (to: number, index: number): void => {
    if (ratio === 1) return kernel.run.noise(to, BLOCK_BYTES);
    const noiseBytes = ((((index % 256) * share) % 256) + share) >> 8;
    kernel.run.noise(to, noiseBytes);
    kernel.memory.fill(0, to + noiseBytes, to + BLOCK_BYTES);
  };
  return blocks(kernel, { key: keyOf('random', seed) }, { size, blockBytes: BLOCK_BYTES, render });
}

/** Each segment takes its share of fresh units from `source`, and repeats them in order. */
function duplicated(source: Piece, ratio: number, unitBytes: number): Body {
  const units = Math.ceil(source.size / unitBytes);
  const distinctBefore = (unit: number): number => Math.round(Math.min(unit, units) / ratio);
  const segmentBytes = SEGMENT_UNITS * unitBytes;
  const reached = units / Math.max(1, distinctBefore(units));
  return {
    size: source.size,
    warning:
      units > 0 && Math.abs(reached / ratio - 1) > 0.05
        ? `With only ${units} blocks, the dedupe ratio is ${reached.toFixed(1)}.`
        : undefined,
    fill(target, offset) {
      for (let done = 0; done < target.length;) {
        const inSegment = (offset + done) % segmentBytes;
        const firstUnit = (offset + done - inSegment) / unitBytes;
        const first = distinctBefore(firstUnit);
        const runBytes = Math.max(1, distinctBefore(firstUnit + SEGMENT_UNITS) - first) * unitBytes;
        const inRun = inSegment % runBytes;
        const length = Math.min(runBytes - inRun, segmentBytes - inSegment, target.length - done);
        source.fill(target.subarray(done, done + length), first * unitBytes + inRun);
        done += length;
      }
    },
  };
}

export const random = defineKind({
  name: 'random',
  description: 'Random bytes that neither compress nor repeat, unless a ratio is asked for.',
  mediaType: BINARY,
  extensions: ['bin', 'dat'],
  options: {
    compress: numberOption({
      type: 'number',
      description: 'The ratio that a compressor should reach.',
      default: 1,
      minimum: 1,
      maximum: 100,
    }),
    dedupe: numberOption({
      type: 'number',
      description: 'The ratio of all blocks to distinct blocks.',
      default: 1,
      minimum: 1,
      maximum: 1000,
    }),
    block: sizeOption('The dedupe unit: a multiple of 512 bytes, up to 16MB.', '4KB'),
  },
  prepare({ compress, dedupe, block }, kernel) {
    // A unit that is all zeros would repeat by itself, and spoil the dedupe ratio.
    const step = compress > 1 ? BLOCK_BYTES : 512;
    if (block === 0 || block % step !== 0 || block > MAX_UNIT_BYTES) {
      throw invalidOption(`block: ${block} bytes is not a multiple of ${step} from ${step} to 16MB.`);
    }
    return {
      make(size, seed) {
        const source = compressible(kernel, seed, size, compress);
        return dedupe === 1 ? source : duplicated(source, dedupe, block);
      },
    };
  },
});

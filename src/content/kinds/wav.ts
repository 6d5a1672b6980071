// A WAVE file of 16-bit PCM noise, 35 dB below full scale. Past 4 GiB it is RF64 (EBU Tech 3306).
import { littleEndian } from '../core/binary.js';
import { fillerText } from '../core/filler.js';
import { keyOf } from '../core/key.js';
import { masked, patternOf } from '../core/masked.js';
import { numberOption } from '../core/options.js';
import { concat } from '../core/piece.js';
import { defineKind } from './kind.js';

/** Eleven bits of noise less 1,024, as a little-endian sample. */
const SAMPLES = patternOf([{ mask: [0xff, 0x07], base: [0x00, 0xfc], times: 1 }]);
/** The headers of the file, its format and its data, and of a last chunk for what is too little for a sample. */
const OVERHEAD_BYTES = 12 + 24 + 8 + 8;
const DS64_BYTES = 36;
/** In RF64, a size with this value is given in the ds64 chunk. */
const SEE_DS64 = 0xffffffff;

export const wav = defineKind({
  name: 'wav',
  description: 'Quiet noise as 16-bit PCM, which is safe to play.',
  mediaType: 'audio/wav',
  extensions: ['wav'],
  options: {
    sampleRate: numberOption({
      type: 'integer',
      description: 'Samples a second.',
      default: 44_100,
      minimum: 8000,
      maximum: 384_000,
    }),
    channels: numberOption({
      type: 'integer',
      description: 'The number of channels.',
      default: 2,
      minimum: 1,
      maximum: 8,
    }),
  },
  prepare({ sampleRate, channels }, kernel) {
    const frameBytes = 2 * channels;
    return {
      minBytes: OVERHEAD_BYTES + frameBytes,
      make(size, seed) {
        const isLarge = size > SEE_DS64;
        const room = size - OVERHEAD_BYTES - (isLarge ? DS64_BYTES : 0);
        const dataBytes = room - (room % frameBytes);
        const ds64 = [
          'ds64',
          littleEndian(4, DS64_BYTES - 8),
          littleEndian(8, size - 8, dataBytes, dataBytes / frameBytes),
          littleEndian(4, 0),
        ];
        return concat([
          isLarge ? 'RF64' : 'RIFF',
          littleEndian(4, isLarge ? SEE_DS64 : size - 8),
          'WAVE',
          ...(isLarge ? ds64 : []),
          'fmt ',
          littleEndian(4, 16),
          littleEndian(2, 1, channels),
          littleEndian(4, sampleRate, sampleRate * frameBytes),
          littleEndian(2, frameBytes, 16),
          'data',
          littleEndian(4, isLarge ? SEE_DS64 : dataBytes),
          masked(kernel, keyOf('wav', seed), SAMPLES, dataBytes),
          'JUNK',
          littleEndian(4, room - dataBytes),
          fillerText(kernel, seed, room - dataBytes),
        ]);
      },
    };
  },
});

// Quiet sound in AAC-LC (ISO/IEC 14496-3). Every frame is the same 8 bytes, which ask the decoder for noise in the lowest bands.
import { bigEndian, bits, packBits } from '../../../core/binary.js';
import type { Piece } from '../../../core/piece.js';
import { box, words } from '../boxes.js';

export const SAMPLE_RATE = 48_000;
export const FRAME_SAMPLES = 1024;
const BANDS = 15;
const NOISE_CODEBOOK = 13;
const GAIN = 100;
/** The bands' energy, from the gain. It comes to about 45 dB below full scale. */
const ENERGY = 256 + 54;

/** A single channel element with one long window and one section, and the end element. */
export const SOUND_FRAME = packBits(
  [
    bits(3 + 4, 0) + bits(8, GAIN),
    bits(4, 0) + bits(6, BANDS) + '0',
    bits(4, NOISE_CODEBOOK) + bits(5, BANDS),
    bits(9, ENERGY) + '0'.repeat(BANDS - 1),
    '000' + '111',
  ].join(''),
);

/** ISO/IEC 14496-1, 7.2.6. */
function descriptor(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(tag, body.length), body]);
}

export function soundDescription(): Piece {
  const bitsPerSecond = (8 * SOUND_FRAME.length * SAMPLE_RATE) / FRAME_SAMPLES;
  // AAC-LC, 48 kHz, one channel.
  const configuration = descriptor(5, Buffer.of(0x11, 0x88));
  const decoder = descriptor(
    4,
    Buffer.of(0x40, 0x15, 0, 3, 0),
    words(bitsPerSecond, bitsPerSecond),
    configuration,
  );
  const stream = descriptor(3, Buffer.of(0, 0, 0), decoder, descriptor(6, Buffer.of(2)));
  return box(
    'mp4a',
    words(0, 1, 0, 0),
    bigEndian(2, 1, 16, 0, 0, SAMPLE_RATE, 0),
    box('esds', words(0), stream),
  );
}

// MPEG-1 Layer III (ISO/IEC 11172-3) in stereo, at 48 kHz and 320 kbit/s, where every frame has 960 bytes. No frame
// borrows bits from another. Each pair of spectral values uses the escape code of Huffman table 31 and takes 32 bits,
// of which all but that code are free, so masked noise is valid data. A low gain keeps it quiet.
import { bigEndian, bits, packBits } from '../core/binary.js';
import { keyOf } from '../core/key.js';
import { MAX_DOCUMENT_BYTES } from '../core/maker.js';
import { masked, noiseBits, patternOf } from '../core/masked.js';
import { concat } from '../core/piece.js';
import { defineKind } from './kind.js';

const FRAME_BYTES = 960;
const HEADER = Buffer.of(0xff, 0xfb, 0xe4, 0x04);
const SIDE_INFO_BYTES = 32;
/** Each of two granules in two channels has this many pairs, and then single bytes that code four small values each. */
const PAIRS = 57;
const QUADS = 3;
const GAIN = 108;

const GRANULE_INFO = [
  bits(12, 8 * (4 * PAIRS + QUADS)),
  bits(9, PAIRS),
  bits(8, GAIN),
  // No scale factors, and long blocks.
  bits(5, 0),
  bits(5, 31).repeat(3),
  // The sizes of the first two regions, two flags that are off, and the second table for small values.
  bits(4, 7) + bits(3, 3) + '001',
].join('');

/** One bit of each byte stays 0, so that no byte is 0xFF, which could pass for the start of a frame. */
const GRANULE = [
  { mask: [0x0f, 0xef, 0xef, 0xef], base: [0x30, 0, 0, 0], times: PAIRS },
  noiseBits(QUADS, 0x0f),
];
const FRAMES = patternOf([
  HEADER,
  packBits(bits(20, 0) + GRANULE_INFO.repeat(4)),
  ...GRANULE,
  ...GRANULE,
  ...GRANULE,
  ...GRANULE,
]);

const TITLE = Buffer.from('TIT2\0\0\0\x08\0\0\0Ballast', 'latin1');
const TAG_HEADER_BYTES = 10;
/** Players want to see several frames before they believe in the format. */
const MIN_FRAMES = 9;

/** An ID3v2.3 tag, whose padding takes what is too little for a frame. Its length has 7 bits in each byte. */
function tag(size: number): Buffer {
  const length = size - TAG_HEADER_BYTES;
  return Buffer.concat([Buffer.from('ID3\x03\0\0\0\0'), Buffer.of(length >> 7, length & 0x7f), TITLE], size);
}

/** A silent first frame that gives the counts of frames and bytes, from which players know the duration. */
function infoFrame(count: number): Buffer {
  const info = [Buffer.from('Info'), bigEndian(4, 3, count - 1, count * FRAME_BYTES)];
  return Buffer.concat([HEADER, Buffer.alloc(SIDE_INFO_BYTES), ...info], FRAME_BYTES);
}

export const mp3 = defineKind({
  name: 'mp3',
  description: 'Quiet noise as MP3 at 320 kbit/s, which is safe to play.',
  mediaType: 'audio/mpeg',
  extensions: ['mp3'],
  options: {},
  prepare: (_, kernel) => ({
    minBytes: TAG_HEADER_BYTES + TITLE.length + MIN_FRAMES * FRAME_BYTES,
    maxBytes: MAX_DOCUMENT_BYTES,
    make(size, seed) {
      const count = Math.floor((size - TAG_HEADER_BYTES - TITLE.length) / FRAME_BYTES);
      return concat([
        tag(size - count * FRAME_BYTES),
        infoFrame(count),
        masked(kernel, keyOf('mp3', seed), FRAMES, (count - 1) * FRAME_BYTES),
      ]);
    },
  }),
});

// H.264 (ITU-T H.264) in which every macroblock is I_PCM: two bytes of header and then its raw samples. Every frame is a
// key frame of one size. No sample is near 0, so no start code can appear.
import { bigEndian, bits, packBits } from '../../core/binary.js';
import { noiseBits, patternOf } from '../../core/masked.js';

export const MAX_SIDE = 4096;
/** The least that Windows' decoder takes. */
export const MIN_SIDE = 48;

/** mb_type 25, and the zeros that align it. */
export const PCM_TYPE = '000011010';
export const MACROBLOCK = { headerBytes: 2, bytes: 2 + 256 + 2 * 64, side: 16 };

/** Each sample varies over 32 levels around a fixed blue-grey, so the picture has little contrast and never flashes. */
export const MACROBLOCKS = patternOf([
  packBits(PCM_TYPE),
  noiseBits(256, 0x1f, 0x50),
  noiseBits(64, 0x1f, 0x80),
  noiseBits(64, 0x1f, 0x68),
]);

const CONSTRAINED_BASELINE = [66, 0xc0];

export interface SequenceOptions {
  frameNumberBits: number;
  /** The bits of E.1.1. */
  usability?: string;
}

const NOISE_SEQUENCE: SequenceOptions = { frameNumberBits: 4 };

export interface Picture {
  width: number;
  height: number;
  /** The macroblocks across and down. */
  columns: number;
  rows: number;
}

export function pictureOf(width: number, height: number): Picture {
  return {
    width,
    height,
    columns: Math.ceil(width / MACROBLOCK.side),
    rows: Math.ceil(height / MACROBLOCK.side),
  };
}

/** An unsigned Exp-Golomb code (9.1). */
export function golomb(value: number): string {
  const binary = (value + 1).toString(2);
  return '0'.repeat(binary.length - 1) + binary;
}

/** 7.3.2.1.1. Cropping is in pairs of pixels. */
function sequenceParameters(
  picture: Picture,
  level: number,
  { frameNumberBits, usability }: SequenceOptions,
): Buffer {
  const { width, height, columns, rows } = picture;
  const crop = [0, (columns * MACROBLOCK.side - width) / 2, 0, (rows * MACROBLOCK.side - height) / 2];
  const fields = [
    // Its id, the bits of a frame's number, frames shown in decoding order, one reference frame, and no gaps.
    [0, frameNumberBits - 4, 2, 1].map(golomb).join('') + '0',
    golomb(columns - 1) + golomb(rows - 1),
    // Whole frames only, direct inference, and cropping. Then the usability information, and the stop bit.
    `111${crop.map(golomb).join('')}${usability ? `1${usability}` : '0'}1`,
  ];
  return Buffer.concat([Buffer.of(0x67, ...CONSTRAINED_BASELINE, level), packBits(fields.join(''))]);
}

/** 7.3.2.2, with CAVLC, every default, and slices that say whether to filter. */
const PICTURE_PARAMETERS = Buffer.of(0x68, 0xce, 0x3c, 0x80);

/** The contents of the avcC box (ISO/IEC 14496-15). */
export function decoderConfiguration(
  picture: Picture,
  level: number,
  sequenceOptions = NOISE_SEQUENCE,
): Buffer {
  const sequence = sequenceParameters(picture, level, sequenceOptions);
  return Buffer.concat([
    Buffer.of(1, ...CONSTRAINED_BASELINE, level, 0xff, 0xe1),
    bigEndian(2, sequence.length),
    sequence,
    Buffer.of(1),
    bigEndian(2, PICTURE_PARAMETERS.length),
    PICTURE_PARAMETERS,
  ]);
}

/** 7.3.3, and the type of the first macroblock. Neighbouring key frames need different ids. */
const SLICE_HEADERS = [1, 2].map((id) =>
  packBits(
    bits(8, 0x65) +
      [0, 7, 0].map(golomb).join('') +
      bits(4, 0) +
      golomb(id) +
      '00' +
      golomb(0) +
      golomb(1) +
      PCM_TYPE,
  ),
);

export const FRAME_END = Buffer.of(0x80);

export function frameBytesOf({ columns, rows }: Picture): number {
  return (
    4 +
    SLICE_HEADERS[0]!.length -
    MACROBLOCK.headerBytes +
    columns * rows * MACROBLOCK.bytes +
    FRAME_END.length
  );
}

/** A frame up to the samples of its first macroblock. */
export function frameStart(picture: Picture, index: number): Buffer {
  return Buffer.concat([bigEndian(4, frameBytesOf(picture) - 4), SLICE_HEADERS[index % 2]!]);
}

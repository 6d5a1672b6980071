// The boxes of an MP4 file (ISO/IEC 14496-12) with one video track. Its frames have one size and lie in one chunk, so
// the index has the same length for any number of them.
import { bigEndian } from '../../binary.js';
import { type Picture, decoderConfiguration, frameBytesOf } from './h264.js';

export const LARGE_BOX_HEADER_BYTES = 16;

const ONE = 0x10000;
const IDENTITY = bigEndian(4, ONE, 0, 0, 0, ONE, 0, 0, 0, 0x40000000);
const UNDETERMINED_LANGUAGE = 0x55c4;

export interface Track {
  picture: Picture;
  frames: number;
  durationMs: number;
}

function box(type: string, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat([type, ...parts].map((part) => Buffer.from(part)));
  return Buffer.concat([bigEndian(4, body.length + 4), body]);
}

const words = (...values: number[]): Buffer => bigEndian(4, ...values);

/** The header of a box that may be larger than 4 GiB. */
export function largeBoxHeader(type: string, bodyBytes: number): Buffer {
  return Buffer.concat([words(1), Buffer.from(type), bigEndian(8, LARGE_BOX_HEADER_BYTES + bodyBytes)]);
}

/**
 * The track's clock ticks 1,000 times a second for each frame that there is, so a frame lasts as many ticks as the video has
 * milliseconds. That keeps the frame rate constant and the duration exact. Both are divided by this.
 */
function commonFactor(frames: number, durationMs: number): number {
  return durationMs === 0 ? frames : commonFactor(durationMs, frames % durationMs);
}

function sampleTable({ picture, frames, durationMs }: Track, dataAt: number): Buffer {
  const description = box(
    'avc1',
    words(0, 1, 0, 0, 0, 0),
    bigEndian(2, picture.width, picture.height),
    words(72 * ONE, 72 * ONE, 0),
    bigEndian(2, 1),
    Buffer.alloc(32),
    bigEndian(2, 24, 0xffff),
    box('avcC', decoderConfiguration(picture)),
  );
  return box(
    'stbl',
    box('stsd', words(0, 1), description),
    box('stts', words(0, 1, frames, durationMs / commonFactor(frames, durationMs))),
    box('stsc', words(0, 1, 1, frames, 1)),
    box('stsz', words(0, frameBytesOf(picture), frames)),
    box('stco', words(0, 1, dataAt)),
  );
}

function movie(track: Track, dataAt: number): Buffer {
  const { picture, frames, durationMs } = track;
  const factor = commonFactor(frames, durationMs);
  const times = [
    words(0x01000000, 0, 0, 0, 0, (1000 * frames) / factor),
    bigEndian(8, (frames * durationMs) / factor),
  ];
  const media = box(
    'mdia',
    box('mdhd', ...times, bigEndian(2, UNDETERMINED_LANGUAGE, 0)),
    box('hdlr', words(0, 0), 'vide', words(0, 0, 0), 'Ballast\0'),
    box(
      'minf',
      box('vmhd', words(1, 0, 0)),
      box('dinf', box('dref', words(0, 1), box('url ', words(1)))),
      sampleTable(track, dataAt),
    ),
  );
  const trackHeader = box(
    'tkhd',
    words(3, 0, 0, 1, 0, durationMs, 0, 0, 0, 0),
    IDENTITY,
    words(picture.width * ONE, picture.height * ONE),
  );
  return box(
    'moov',
    box(
      'mvhd',
      words(0, 0, 0, 1000, durationMs, ONE, 0x01000000, 0, 0),
      IDENTITY,
      Buffer.alloc(24),
      words(2),
    ),
    box('trak', trackHeader, media),
  );
}

/** The longest that `head` gets. */
export const MAX_HEAD_BYTES = 660;

/** All that comes before the first frame. The index is first, so that a player can start at once. */
export function head(track: Track): Buffer {
  const brands = box('ftyp', 'isom', words(0x200), 'isomiso2avc1mp41');
  const dataAt = brands.length + movie(track, 0).length + LARGE_BOX_HEADER_BYTES;
  return Buffer.concat([
    brands,
    movie(track, dataAt),
    largeBoxHeader('mdat', track.frames * frameBytesOf(track.picture)),
  ]);
}

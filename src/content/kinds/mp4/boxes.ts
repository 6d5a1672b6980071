// The boxes of an MP4 file (ISO/IEC 14496-12). The index comes first, so that a player can start at once.
import { GB } from '../../../units/size.js';
import { bigEndian } from '../../core/binary.js';
import { type Piece, concat, records } from '../../core/piece.js';
import type { Sides } from '../../pictures/dimensions.js';

export const MAX_VIDEO_BYTES = 1024 * GB;
export const LARGE_BOX_HEADER_BYTES = 16;

const ONE = 0x10000;
const FULL_VOLUME = 0x01000000;
const IDENTITY = bigEndian(4, ONE, 0, 0, 0, ONE, 0, 0, 0, 0x40000000);
const UNDETERMINED_LANGUAGE = 0x55c4;

export interface Track {
  /** A track of sound has none. */
  sides?: Required<Sides>;
  ticksPerSecond: number;
  ticks: number;
  description: Piece;
  /** The boxes that say when each sample is due, and where it lies. The media data starts at `dataAt`. */
  tables(dataAt: number): Piece[];
}

export function box(type: string, ...parts: (Piece | Buffer | string)[]): Piece {
  const body = concat([type, ...parts]);
  return concat([bigEndian(4, body.size + 4), body]);
}

export const words = (...values: number[]): Buffer => bigEndian(4, ...values);

/** The entries of a table, each of so many 32-bit words. `wordAt` gives them as they are read. */
export function entries(
  count: number,
  wordCount: number,
  wordAt: (entry: number, word: number) => number,
): Piece {
  return records(count, ' '.repeat(4 * wordCount), (bytes, at, entry) => {
    for (let word = 0; word < wordCount; word++) bytes.setUint32(at + 4 * word, wordAt(entry, word));
  });
}

/** The header of a box that may be larger than 4 GiB. */
export function largeBoxHeader(type: string, bodyBytes: number): Buffer {
  return Buffer.concat([words(1), Buffer.from(type), bigEndian(8, LARGE_BOX_HEADER_BYTES + bodyBytes)]);
}

/** `configuration` is the contents of the avcC box. */
export function videoDescription({ width, height }: Required<Sides>, configuration: Buffer): Piece {
  return box(
    'avc1',
    words(0, 1, 0, 0, 0, 0),
    bigEndian(2, width, height),
    words(72 * ONE, 72 * ONE, 0),
    bigEndian(2, 1),
    Buffer.alloc(32),
    bigEndian(2, 24, 0xffff),
    box('avcC', configuration),
  );
}

function trackBox(track: Track, id: number, durationMs: number, dataAt: number): Piece {
  const { sides, ticksPerSecond, ticks, description } = track;
  const media = box(
    'mdia',
    box(
      'mdhd',
      words(0x01000000, 0, 0, 0, 0, ticksPerSecond),
      bigEndian(8, ticks),
      bigEndian(2, UNDETERMINED_LANGUAGE, 0),
    ),
    box('hdlr', words(0, 0), sides ? 'vide' : 'soun', words(0, 0, 0), 'Ballast\0'),
    box(
      'minf',
      sides ? box('vmhd', words(1, 0, 0)) : box('smhd', words(0, 0)),
      box('dinf', box('dref', words(0, 1), box('url ', words(1)))),
      box('stbl', box('stsd', words(0, 1), description), ...track.tables(dataAt)),
    ),
  );
  const header = box(
    'tkhd',
    words(3, 0, 0, id, 0, durationMs, 0, 0, 0, sides ? 0 : FULL_VOLUME),
    IDENTITY,
    words((sides?.width ?? 0) * ONE, (sides?.height ?? 0) * ONE),
  );
  return box('trak', header, media);
}

/** All that comes before the first sample. */
export function head(tracks: Track[], durationMs: number, dataBytes: number): Piece {
  const brands = box('ftyp', 'isom', words(0x200), 'isomiso2avc1mp41');
  const movie = (dataAt: number): Piece =>
    box(
      'moov',
      box(
        'mvhd',
        words(0, 0, 0, 1000, durationMs, ONE, FULL_VOLUME, 0, 0),
        IDENTITY,
        Buffer.alloc(24),
        words(tracks.length + 1),
      ),
      ...tracks.map((track, i) => trackBox(track, i + 1, durationMs, dataAt)),
    );
  return concat([
    brands,
    movie(brands.size + movie(0).size + LARGE_BOX_HEADER_BYTES),
    largeBoxHeader('mdat', dataBytes),
  ]);
}

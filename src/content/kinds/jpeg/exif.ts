// The EXIF data of a photo (CIPA DC-008): a big-endian TIFF structure with two directories.
import { formatDate } from '../../../units/date.js';
import { bigEndian } from '../../core/binary.js';
import type { Sides } from '../../pictures/dimensions.js';

const TYPES = { ascii: [2, 1], short: [3, 2], long: [4, 4], rational: [5, 8], undefined: [7, 1] } as const;
const TIFF_HEADER = Buffer.from('MM\0*\0\0\0\x08', 'latin1');
const PREFIX = Buffer.from('Exif\0\0');
const BLANK_DATE = '0000:00:00 00:00:00\0';

type Field = [tag: number, type: keyof typeof TYPES, value: Buffer];

/** A directory that starts at `offset`, and then its values of more than 4 bytes. */
function directory(offset: number, fields: Field[]): Buffer {
  const values: Buffer[] = [];
  let valueAt = offset + 2 + 12 * fields.length + 4;
  const entries = fields.map(([tag, type, value]) => {
    const [code, itemBytes] = TYPES[type];
    const start = Buffer.concat([bigEndian(2, tag, code), bigEndian(4, value.length / itemBytes)]);
    if (value.length <= 4) return Buffer.concat([start, value], 12);
    values.push(Buffer.concat([value], value.length + (value.length % 2)));
    valueAt += values.at(-1)!.length;
    return Buffer.concat([start, bigEndian(4, valueAt - values.at(-1)!.length)]);
  });
  return Buffer.concat([bigEndian(2, fields.length), ...entries, bigEndian(4, 0), ...values]);
}

/** The contents of the APP1 segment, with blank dates. */
export function blankExif({ width, height }: Required<Sides>, orientation: number): Buffer {
  const date = Buffer.from(BLANK_DATE);
  const main = (photoAt: number): Buffer =>
    directory(TIFF_HEADER.length, [
      [0x010f, 'ascii', Buffer.from('Ballast\0')], // Make
      [0x0112, 'short', bigEndian(2, orientation)],
      [0x011a, 'rational', bigEndian(4, 72, 1)], // XResolution
      [0x011b, 'rational', bigEndian(4, 72, 1)], // YResolution
      [0x0128, 'short', bigEndian(2, 2)], // ResolutionUnit: inches
      [0x0132, 'ascii', date], // DateTime
      [0x0213, 'short', bigEndian(2, 1)], // YCbCrPositioning: centred
      [0x8769, 'long', bigEndian(4, photoAt)],
    ]);
  const photoAt = TIFF_HEADER.length + main(0).length;
  const photo = directory(photoAt, [
    [0x9000, 'undefined', Buffer.from('0232')], // ExifVersion
    [0x9003, 'ascii', date], // DateTimeOriginal
    [0x9004, 'ascii', date], // DateTimeDigitized
    [0x9011, 'ascii', Buffer.from('+00:00\0')], // OffsetTimeOriginal
    [0x9101, 'undefined', Buffer.of(1, 2, 3, 0)], // ComponentsConfiguration: Y, Cb, Cr
    [0xa000, 'undefined', Buffer.from('0100')], // FlashpixVersion
    [0xa001, 'short', bigEndian(2, 1)], // ColorSpace: sRGB
    [0xa002, 'short', bigEndian(2, width)],
    [0xa003, 'short', bigEndian(2, height)],
  ]);
  return Buffer.concat([PREFIX, TIFF_HEADER, main(photoAt), photo]);
}

/** A copy of bytes that hold `blankExif`, with a time in seconds since 1970 as its dates. */
export function withDates(blank: Buffer, seconds: number): Buffer {
  const date = formatDate(seconds).replaceAll('-', ':').replace('T', ' ').replace('Z', '\0');
  return Buffer.from(blank.toString('latin1').replaceAll(BLANK_DATE, date), 'latin1');
}

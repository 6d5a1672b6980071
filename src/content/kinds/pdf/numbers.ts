// A number takes a fixed room, so that all pages have one size. Spaces after its keyword fill that room. Leading zeros
// would be valid too, but exiftool and file misread them.

export const NUMBER_DIGITS = 7;
export const OFFSET_DIGITS = 10;
export const REFERENCE = ' 0 R';
export const OBJECT = ' 0 obj';

/** Four characters as a little-endian number. */
const ZEROS = 0x30303030;
const SPACES = 0x20202020;
const SUFFIXES = {
  reference: Buffer.from(REFERENCE).readUInt32LE(),
  object: Buffer.from(OBJECT).readUInt32LE(2),
};

/** The four digits of a number below 10,000. */
function quadOf(number: number): number {
  const high = (number * 5243) >> 19;
  const pairs = high | ((number - 100 * high) << 16);
  const tens = (Math.imul(pairs, 103) >> 10) & 0xf000f;
  return ZEROS | tens | ((pairs - 10 * tens) << 8);
}

/** Writes a number below 2^32 as an offset of ten digits. */
export function stampOffset(bytes: DataView, at: number, offset: number): void {
  const high = ((offset >>> 0) / 10_000) | 0;
  const top = (high / 10_000) | 0;
  bytes.setUint16(at, quadOf(top) >> 16, true);
  bytes.setUint32(at + 2, quadOf(high - 10_000 * top), true);
  bytes.setUint32(at + 6, quadOf((offset - 10_000 * high) | 0), true);
}

export interface NumberStyle {
  /** A number, and what follows it, such as ` 0 R`. */
  write(number: number, suffix?: string, digits?: number): string;
  /** Fills in the blank at `at`, which has zeros and then one of the two suffixes. */
  stamp(bytes: DataView, at: number, number: number, suffixBytes: number): void;
}

export const LEADING_ZEROS: NumberStyle = {
  write: (number, suffix = '', digits = NUMBER_DIGITS) => String(number).padStart(digits, '0') + suffix,
  stamp(bytes, at, number) {
    const high = (number / 10_000) | 0;
    bytes.setUint32(at, quadOf(high) >> 8, true);
    bytes.setUint32(at + 3, quadOf(number - 10_000 * high), true);
  },
};

export const TRAILING_SPACES: NumberStyle = {
  write: (number, suffix = '', digits = NUMBER_DIGITS) => (number + suffix).padEnd(digits + suffix.length),
  stamp(bytes, at, number, suffixBytes) {
    const end = at + NUMBER_DIGITS + suffixBytes;
    bytes.setUint32(end - 8, SPACES, true);
    bytes.setUint32(end - 4, SPACES, true);
    const high = (number / 10_000) | 0;
    const first = high || number;
    const digits = first < 10 ? 1 : first < 100 ? 2 : first < 1000 ? 3 : 4;
    bytes.setUint32(at, quadOf(first) >> (32 - 8 * digits), true);
    if (high > 0) bytes.setUint32(at + digits, quadOf(number - 10_000 * high), true);
    const suffixAt = at + digits + (high > 0 ? 4 : 0);
    bytes.setUint32(suffixAt, SUFFIXES.reference, true);
    if (suffixBytes === OBJECT.length) bytes.setUint32(suffixAt + 2, SUFFIXES.object, true);
  },
};

export const BLANK = LEADING_ZEROS.write(0);

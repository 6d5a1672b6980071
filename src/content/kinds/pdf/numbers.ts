// A number takes a fixed room, so that all pages have one size. Released layouts fill that room with leading zeros, which
// is valid, though exiftool and file misread it. Later ones follow the number's keyword with spaces.

export const NUMBER_DIGITS = 7;
const ZERO = 0x30;
const SPACE = 0x20;

/** Writes a number below 2^32 over the zeros that end at `end`. */
export function stampDigits(bytes: Uint8Array, end: number, number: number): void {
  for (let rest = number >>> 0; rest > 0; rest = (rest / 10) >>> 0) bytes[--end] = ZERO + (rest % 10);
}

export interface NumberStyle {
  /** A number, and what follows it, such as ` 0 R`. */
  write(number: number, suffix?: string, digits?: number): string;
  /** Fills in the blank at `at`, which has zeros and then such a suffix. */
  stamp(bytes: Uint8Array, at: number, number: number, suffixBytes: number): void;
}

export const LEADING_ZEROS: NumberStyle = {
  write: (number, suffix = '', digits = NUMBER_DIGITS) => String(number).padStart(digits, '0') + suffix,
  stamp: (bytes, at, number) => stampDigits(bytes, at + NUMBER_DIGITS, number),
};

export const TRAILING_SPACES: NumberStyle = {
  write: (number, suffix = '', digits = NUMBER_DIGITS) => (number + suffix).padEnd(digits + suffix.length),
  stamp(bytes, at, number, suffixBytes) {
    stampDigits(bytes, at + NUMBER_DIGITS, number);
    const end = at + NUMBER_DIGITS + suffixBytes;
    let zeros = 0;
    while (bytes[at + zeros] === ZERO) zeros++;
    for (; at < end; at++) bytes[at] = at + zeros < end ? bytes[at + zeros]! : SPACE;
  },
};

export const BLANK = LEADING_ZEROS.write(0);
export const REFERENCE = ' 0 R';
export const OBJECT = ' 0 obj';

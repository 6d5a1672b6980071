// The headers of a POSIX tar file (ustar).

export const TAR_BLOCK_BYTES = 512;
/** An archive ends with two blocks of zeros. */
export const TAR_END_BYTES = 2 * TAR_BLOCK_BYTES;

const MAX_OCTAL = 8 ** 11 - 1;

export interface TarEntry {
  name: string;
  bytes: number;
  /** In seconds since 1970. */
  modified: number;
}

export function tarHeader({ name, bytes, modified }: TarEntry): Buffer {
  const header = Buffer.alloc(TAR_BLOCK_BYTES);
  const octal = (value: number, at: number, digits: number): number =>
    header.write(value.toString(8).padStart(digits, '0'), at);
  header.write(name, 0, 100);
  octal(0o644, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  // From 8 GiB on, a size is in binary, after a byte that says so. Every current reader takes that.
  if (bytes <= MAX_OCTAL) octal(bytes, 124, 11);
  else header.fill(0x80, 124, 125).writeBigUInt64BE(BigInt(bytes), 128);
  octal(modified, 136, 11);
  header.write('        0', 148);
  header.write('ustar\x0000', 257);
  octal(
    header.reduce((sum, byte) => sum + byte, 0),
    148,
    6,
  );
  header[154] = 0;
  return header;
}

// The headers of a POSIX tar file (ustar, and pax for the names that it cannot hold).
import { roundUp } from '../../units/size.js';

export const TAR_BLOCK_BYTES = 512;
/** An archive ends with two blocks of zeros. */
export const TAR_END_BYTES = 2 * TAR_BLOCK_BYTES;

const MAX_OCTAL = 8 ** 11 - 1;
const PLAIN_NAME = /^[ -~]{1,100}$/;

export interface TarEntry {
  name: string;
  bytes: number;
  /** In seconds since 1970. */
  modified: number;
  mode?: number;
}

/** A file, a folder, or the pax records of the next entry. */
type EntryType = '0' | '5' | 'x';

export function tarHeader({ name, bytes, modified, mode = 0o644 }: TarEntry, type: EntryType = '0'): Buffer {
  const header = Buffer.alloc(TAR_BLOCK_BYTES);
  const octal = (value: number, at: number, digits: number): number =>
    header.write(value.toString(8).padStart(digits, '0'), at);
  header.write(name, 0, 100);
  octal(mode, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  // From 8 GiB on, a size is in binary, after a byte that says so. Every current reader takes that.
  if (bytes <= MAX_OCTAL) octal(bytes, 124, 11);
  else header.fill(0x80, 124, 125).writeBigUInt64BE(BigInt(bytes), 128);
  octal(modified, 136, 11);
  header.write(`        ${type}`, 148);
  header.write('ustar\x0000', 257);
  octal(
    header.reduce((sum, byte) => sum + byte, 0),
    148,
    6,
  );
  header[154] = 0;
  return header;
}

/** A pax record starts with its own length, which counts the digits of that length too. */
function pathRecord(name: string): string {
  const record = ` path=${name}\n`;
  const rest = Buffer.byteLength(record);
  return `${rest + String(rest + String(rest).length).length}${record}`;
}

/** The header of a file with any name. A long name, or one beyond ASCII, goes into a pax header before it. */
export function tarHeaders(entry: TarEntry, type: EntryType = '0'): Buffer {
  if (PLAIN_NAME.test(entry.name)) return tarHeader(entry, type);
  const record = pathRecord(entry.name);
  const bytes = Buffer.byteLength(record);
  const records = Buffer.alloc(roundUp(bytes, TAR_BLOCK_BYTES));
  records.write(record);
  return Buffer.concat([
    tarHeader({ ...entry, name: 'PaxHeader', bytes }, 'x'),
    records,
    tarHeader(entry, type),
  ]);
}

export function tarHeadersBytes(name: string): number {
  if (PLAIN_NAME.test(name)) return TAR_BLOCK_BYTES;
  return 2 * TAR_BLOCK_BYTES + roundUp(Buffer.byteLength(pathRecord(name)), TAR_BLOCK_BYTES);
}

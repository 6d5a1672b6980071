// The records of a ZIP file, as in PKWARE's APPNOTE 6.3.10, section 4.3.

/** A 32-bit field with this value or more moves to a ZIP64 record (4.5.3). */
export const ZIP64_FROM = 0xffffffff;
const ZIP64_COUNT_FROM = 0xffff;
const UTF8_NAME = 0x0800;

export interface Header {
  name: string;
  nameBytes: number;
  storedBytes: number;
  dosTime: number;
  /** The size once inflated, for an entry that is deflated. */
  inflatedBytes?: number;
}

function localExtra({ storedBytes }: Header): number[] {
  return storedBytes >= ZIP64_FROM ? [storedBytes, storedBytes] : [];
}

function centralExtra(header: Header, offset: number): number[] {
  return offset >= ZIP64_FROM ? [...localExtra(header), offset] : localExtra(header);
}

function extraBytes(values: number[]): number {
  return values.length > 0 ? 4 + 8 * values.length : 0;
}

export function localBytes(header: Header): number {
  return 30 + header.nameBytes + extraBytes(localExtra(header));
}

export function centralBytes(header: Header, offset: number): number {
  return 46 + header.nameBytes + extraBytes(centralExtra(header, offset));
}

/** Writes what the local and the central header share: the fields at `at`, and the name and extra at `nameAt`. */
function writeShared(
  to: Buffer,
  at: number,
  nameAt: number,
  header: Header,
  crc: number,
  extra: number[],
): void {
  const { name, nameBytes, storedBytes, inflatedBytes } = header;
  to.writeUInt16LE(extra.length > 0 ? 45 : 20, at);
  to.writeUInt16LE(nameBytes > name.length ? UTF8_NAME : 0, at + 2);
  to.writeUInt16LE(inflatedBytes === undefined ? 0 : 8, at + 4);
  to.writeUInt32LE(header.dosTime, at + 6);
  to.writeUInt32LE(crc, at + 10);
  to.writeUInt32LE(Math.min(storedBytes, ZIP64_FROM), at + 14);
  to.writeUInt32LE(Math.min(inflatedBytes ?? storedBytes, ZIP64_FROM), at + 18);
  to.writeUInt16LE(nameBytes, at + 22);
  to.writeUInt16LE(extraBytes(extra), at + 24);
  to.write(name, nameAt);
  if (extra.length > 0) {
    to.writeUInt32LE(0x0001 + ((8 * extra.length) << 16), nameAt + nameBytes);
    extra.forEach((value, i) => to.writeBigUInt64LE(BigInt(value), nameAt + nameBytes + 4 + 8 * i));
  }
}

export function writeLocalRecord(to: Buffer, at: number, header: Header, crc: number): void {
  to.writeUInt32LE(0x04034b50, at);
  writeShared(to, at + 4, at + 30, header, crc, localExtra(header));
}

/** `offset` is that of the entry's local record. */
export function writeCentralRecord(
  to: Buffer,
  at: number,
  header: Header,
  crc: number,
  offset: number,
): void {
  to.writeUInt32LE(0x02014b50, at);
  to.writeUInt16LE(45, at + 4);
  writeShared(to, at + 6, at + 46, header, crc, centralExtra(header, offset));
  // No comment, the first disk, and no attributes.
  to.writeUIntLE(0, at + 32, 6);
  to.writeUInt32LE(0, at + 38);
  to.writeUInt32LE(Math.min(offset, ZIP64_FROM), at + 42);
}

export interface Directory {
  count: number;
  offset: number;
  bytes: number;
}

function zip64End({ count, offset, bytes }: Directory): Buffer {
  const record = Buffer.alloc(56 + 20);
  record.writeUInt32LE(0x06064b50);
  record.writeUInt32LE(44, 4);
  record.writeUInt16LE(45, 12);
  record.writeUInt16LE(45, 14);
  [count, count, bytes, offset].forEach((value, i) => record.writeBigUInt64LE(BigInt(value), 24 + 8 * i));
  record.writeUInt32LE(0x07064b50, 56);
  record.writeBigUInt64LE(BigInt(offset + bytes), 64);
  record.writeUInt32LE(1, 72);
  return record;
}

/** The end of the archive, with a comment of spaces. */
export function endRecords(directory: Directory, commentBytes: number): Buffer {
  const { count, offset, bytes } = directory;
  const record = Buffer.alloc(22 + commentBytes).fill(' ', 22);
  record.writeUInt32LE(0x06054b50);
  record.writeUInt16LE(Math.min(count, ZIP64_COUNT_FROM), 8);
  record.writeUInt16LE(Math.min(count, ZIP64_COUNT_FROM), 10);
  record.writeUInt32LE(bytes, 12);
  record.writeUInt32LE(Math.min(offset, ZIP64_FROM), 16);
  record.writeUInt16LE(commentBytes, 20);
  return count >= ZIP64_COUNT_FROM || offset >= ZIP64_FROM
    ? Buffer.concat([zip64End(directory), record])
    : record;
}

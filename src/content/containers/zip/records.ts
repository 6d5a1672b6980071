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

/** Room for records. The view writes numbers far sooner than the buffer's own methods do. */
export interface Output {
  bytes: Buffer;
  view: DataView;
}

export function outputTo({ buffer, byteOffset, length }: Uint8Array): Output {
  return { bytes: Buffer.from(buffer, byteOffset, length), view: new DataView(buffer, byteOffset, length) };
}

/** Writes what the local and the central header share: the fields at `at`, and the name and extra at `nameAt`. */
function writeShared(
  { bytes, view }: Output,
  at: number,
  nameAt: number,
  header: Header,
  crc: number,
  extra: number[],
): void {
  const { name, nameBytes, storedBytes, inflatedBytes } = header;
  view.setUint16(at, extra.length > 0 ? 45 : 20, true);
  view.setUint16(at + 2, nameBytes > name.length ? UTF8_NAME : 0, true);
  view.setUint16(at + 4, inflatedBytes === undefined ? 0 : 8, true);
  view.setUint32(at + 6, header.dosTime, true);
  view.setUint32(at + 10, crc, true);
  view.setUint32(at + 14, Math.min(storedBytes, ZIP64_FROM), true);
  view.setUint32(at + 18, Math.min(inflatedBytes ?? storedBytes, ZIP64_FROM), true);
  view.setUint16(at + 22, nameBytes, true);
  view.setUint16(at + 24, extraBytes(extra), true);
  if (nameBytes > name.length) bytes.write(name, nameAt);
  else for (let i = 0; i < nameBytes; i++) bytes[nameAt + i] = name.charCodeAt(i);
  if (extra.length > 0) {
    view.setUint32(nameAt + nameBytes, 0x0001 + ((8 * extra.length) << 16), true);
    extra.forEach((value, i) => view.setBigUint64(nameAt + nameBytes + 4 + 8 * i, BigInt(value), true));
  }
}

export function writeLocalRecord(to: Output, at: number, header: Header, crc: number): void {
  to.view.setUint32(at, 0x04034b50, true);
  writeShared(to, at + 4, at + 30, header, crc, localExtra(header));
}

/** `offset` is that of the entry's local record. */
export function writeCentralRecord(
  to: Output,
  at: number,
  header: Header,
  crc: number,
  offset: number,
): void {
  const { view } = to;
  view.setUint32(at, 0x02014b50, true);
  view.setUint16(at + 4, 45, true);
  writeShared(to, at + 6, at + 46, header, crc, centralExtra(header, offset));
  // No comment, the first disk, and no attributes.
  for (let zeroAt = at + 32; zeroAt < at + 42; zeroAt += 2) view.setUint16(zeroAt, 0);
  view.setUint32(at + 42, Math.min(offset, ZIP64_FROM), true);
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

// Reads a ZIP archive strictly. Readers of ZIP forgive bytes that belong to no entry, and Office does not.
// The numbers in comments are sections of PKWARE's APPNOTE 6.3.10.
import { Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import yauzl from 'yauzl';
import { ZIP64_FROM } from '../../content/containers/zip/records.js';
import { type Piece, bytesOf, slice } from '../../content/core/piece.js';
import { KB } from '../../units/size.js';

const CHUNK_BYTES = 64 * KB;
const MAX_NAME_BYTES = 512;
const [STORED, DEFLATED] = [0, 8];
const [IS_ENCRYPTED, HAS_DESCRIPTOR] = [0x1, 0x8];
const SIGNATURES = {
  local: 0x04034b50,
  central: 0x02014b50,
  descriptor: 0x08074b50,
  zip64End: 0x06064b50,
  end: 0x06054b50,
};

export interface ZipEntry {
  bytes: number;
  crc: number;
  isDeflated: boolean;
  /** Its bytes as they are stored. */
  data: Piece;
}

export function assertSound(condition: unknown): asserts condition {
  if (!condition) throw new Error('The package is damaged, or past a limit.');
}

function* chunksOf(piece: Piece): Generator<Buffer> {
  for (let at = 0; at < piece.size; at += CHUNK_BYTES)
    yield bytesOf(slice(piece, at, Math.min(CHUNK_BYTES, piece.size - at)));
}

function span(piece: Piece, start: number, length: number): Piece {
  assertSound(length >= 0 && start + length <= piece.size);
  return slice(piece, start, length);
}

class PieceReader extends yauzl.RandomAccessReader {
  constructor(private readonly piece: Piece) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(
      chunksOf(slice(this.piece, start, Math.max(0, Math.min(end, this.piece.size) - start))),
      { objectMode: false },
    );
  }
}

/** Where an entry's data starts, once its local header has been seen to agree with the directory (4.3.7). */
function dataStartOf(zip: Piece, entry: yauzl.Entry): number {
  const { relativeOffsetOfLocalHeader: start, fileNameRaw, generalPurposeBitFlag: flags } = entry;
  const header = bytesOf(span(zip, start, 30 + fileNameRaw.length));
  const figures = [entry.crc32, entry.compressedSize, entry.uncompressedSize];
  assertSound(
    header.readUInt32LE(0) === SIGNATURES.local &&
      header.readUInt16LE(6) === flags &&
      !(flags & IS_ENCRYPTED),
  );
  assertSound(
    header.readUInt16LE(8) === entry.compressionMethod &&
      [STORED, DEFLATED].includes(entry.compressionMethod),
  );
  assertSound(header.readUInt16LE(26) === fileNameRaw.length && header.subarray(30).equals(fileNameRaw));
  assertSound(
    flags & HAS_DESCRIPTOR ||
      figures.every((figure, i) => [figure, ZIP64_FROM].includes(header.readUInt32LE(14 + 4 * i))),
  );
  return start + header.length + header.readUInt16LE(28);
}

/** A descriptor repeats the CRC and both sizes, with or without a signature, in 32 or 64 bits (4.3.9). */
function isDescriptor(gap: Buffer, { crc, data, bytes }: ZipEntry): boolean {
  const fields =
    [16, 24].includes(gap.length) && gap.readUInt32LE(0) === SIGNATURES.descriptor ? gap.subarray(4) : gap;
  if (![12, 20].includes(fields.length)) return false;
  const width = (fields.length - 4) / 2;
  const sizeAt = (at: number): number =>
    width === 4 ? fields.readUInt32LE(at) : Number(fields.readBigUInt64LE(at));
  return fields.readUInt32LE(0) === crc && sizeAt(4) === data.size && sizeAt(4 + width) === bytes;
}

/** After the directory come only the end records, whose comment may be padding (4.3.14 to 4.3.16). */
function assertEnd(zip: Piece, directoryStart: number, directoryBytes: number): void {
  const start = directoryStart + directoryBytes;
  assertSound(zip.size - start <= 76 + 22 + 0xffff);
  const records = bytesOf(span(zip, start, zip.size - start));
  const end =
    records.length >= 76 + 22 && records.readUInt32LE(0) === SIGNATURES.zip64End
      ? records.subarray(76)
      : records;
  assertSound(
    end.length >= 22 && end.readUInt32LE(0) === SIGNATURES.end && end.readUInt16LE(20) === end.length - 22,
  );
  assertSound(
    [directoryBytes, ZIP64_FROM].includes(end.readUInt32LE(12)) &&
      [directoryStart, ZIP64_FROM].includes(end.readUInt32LE(16)),
  );
  assertSound(end.subarray(22).every((byte) => byte === 0x20));
}

/** The entries of an archive, by name. It throws unless the archive has nothing before, between or after them. */
export async function entriesOf(zip: Piece, maxEntries: number): Promise<Map<string, ZipEntry>> {
  const directory = await yauzl.fromRandomAccessReaderPromise(new PieceReader(zip), zip.size, {
    strictFileNames: true,
  });
  assertSound(directory.entryCount <= maxEntries);
  const entries = new Map<string, ZipEntry>();
  const spans: { start: number; end: number; described?: ZipEntry }[] = [];
  let directoryBytes = 0;
  for await (const found of directory.eachEntry()) {
    assertSound(found.fileNameLength <= MAX_NAME_BYTES && !entries.has(found.fileName));
    const dataStart = dataStartOf(zip, found);
    const data = span(zip, dataStart, found.compressedSize);
    const entry = {
      bytes: found.uncompressedSize,
      crc: found.crc32,
      isDeflated: found.compressionMethod === DEFLATED,
      data,
    };
    const described = found.generalPurposeBitFlag & HAS_DESCRIPTOR ? entry : undefined;
    entries.set(found.fileName, entry);
    spans.push({ start: found.relativeOffsetOfLocalHeader, end: dataStart + data.size, described });
    directoryBytes += 46 + found.fileNameLength + found.extraFieldLength + found.fileCommentLength;
  }
  let at = 0;
  for (const { start, end, described } of spans.sort((a, b) => a.start - b.start)) {
    assertSound(start === at);
    const gap =
      described &&
      [24, 20, 16, 12].find((length) => isDescriptor(bytesOf(span(zip, end, length)), described));
    assertSound(!described || gap);
    at = end + (gap ?? 0);
  }
  assertSound(bytesOf(span(zip, at, 4)).readUInt32LE(0) === SIGNATURES.central);
  assertEnd(zip, at, directoryBytes);
  return entries;
}

/** An entry's bytes. It throws unless they have the stated size and CRC, and take up all of its data. */
export async function* inflated({ bytes, crc, isDeflated, data }: ZipEntry): AsyncGenerator<Buffer> {
  const stored = Readable.from(chunksOf(data), { objectMode: false });
  const inflater = isDeflated ? stored.pipe(createInflateRaw()) : undefined;
  if (inflater) stored.on('error', (error) => inflater.destroy(error));
  let [readBytes, readCrc] = [0, 0];
  try {
    for await (const chunk of (inflater ?? stored) as AsyncIterable<Buffer>) {
      assertSound((readBytes += chunk.length) <= bytes);
      readCrc = crc32(chunk, readCrc);
      yield chunk;
    }
  } finally {
    stored.destroy();
  }
  assertSound(readBytes === bytes && readCrc === crc && (inflater?.bytesWritten ?? data.size) === data.size);
}

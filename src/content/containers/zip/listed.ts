import { crc32 } from 'node:zlib';
import { KB } from '../../../units/size.js';
import { type Piece, crcOf } from '../../core/piece.js';
import { type Entry, type Run, archive, headerOf, knownCrc } from './archive.js';
import {
  centralBytes,
  endRecords,
  localBytes,
  outputTo,
  writeCentralRecord,
  writeLocalRecord,
} from './records.js';

/** Past this, reading a body for its CRC takes longer than working the CRC out. */
const MAX_ONE_PASS_BYTES = 256 * KB;
const END_BYTES = 22;

/** Both of an entry's records need its CRC. */
function runOf(entry: Entry): Run {
  let crc: number | undefined;
  const { size, fill } = entry.body;
  const once = { ...entry, body: { size, fill, crc: () => (crc ??= crcOf(entry.body)) } };
  return { count: 1, entry: () => once };
}

/** `archive`, for entries that are all listed. A small one that is read whole is written in one pass, straight to its place. */
export function listedArchive(entries: Entry[], dosTime: number): Piece {
  const headers = entries.map((entry) => headerOf(entry, dosTime));
  const inPieces = (): Piece => archive(entries.map(runOf), dosTime);
  const directory = { count: entries.length, offset: 0, bytes: 0 };
  for (const header of headers) {
    directory.bytes += centralBytes(header, directory.offset);
    directory.offset += localBytes(header) + header.storedBytes;
  }
  const size = directory.offset + directory.bytes + END_BYTES;
  if (size > MAX_ONE_PASS_BYTES) return inPieces();

  const writeWhole = (target: Uint8Array): void => {
    const to = outputTo(target);
    const { buffer, byteOffset } = target;
    let localAt = 0;
    let centralAt = directory.offset;
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i]!;
      const header = headers[i]!;
      const bodyAt = localAt + localBytes(header);
      const body = new Uint8Array(buffer, byteOffset + bodyAt, header.storedBytes);
      entry.body.fill(body, 0);
      const crc = knownCrc(entry) ?? crc32(body);
      writeLocalRecord(to, localAt, header, crc);
      writeCentralRecord(to, centralAt, header, crc, localAt);
      centralAt += centralBytes(header, localAt);
      localAt = bodyAt + body.length;
    }
    target.set(endRecords(directory, 0), centralAt);
  };
  let pieces: Piece | undefined;
  return {
    size,
    fill(target, offset) {
      if (target.length === size) writeWhole(target);
      else (pieces ??= inPieces()).fill(target, offset);
    },
  };
}

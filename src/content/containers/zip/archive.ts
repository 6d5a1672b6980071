import { type Piece, concat, crcOf, lazy, literal, series } from '../../core/piece.js';
import {
  type Header,
  ZIP64_FROM,
  centralBytes,
  endRecords,
  localBytes,
  outputTo,
  writeCentralRecord,
  writeLocalRecord,
} from './records.js';

export interface Entry {
  name: string;
  body: Piece;
  /** For a body that is already deflated: what it inflates to. */
  inflated?: { bytes: number; crc: number };
  /** The body's CRC, if it is the same in every file. */
  crc?: number;
}

/** Entries whose names have one length and whose bodies have one size, so that none needs to be listed. */
export interface Run {
  count: number;
  entry(index: number): Entry;
}

export function headerOf({ name, body, inflated }: Entry, dosTime: number): Header {
  return {
    name,
    dosTime,
    nameBytes: Buffer.byteLength(name),
    storedBytes: body.size,
    inflatedBytes: inflated?.bytes,
  };
}

export function knownCrc({ inflated, crc }: Entry): number | undefined {
  return inflated?.crc ?? crc;
}

function localRecord(entry: Entry, header: Header): Piece {
  const record = Buffer.allocUnsafe(localBytes(header));
  writeLocalRecord(outputTo(record), 0, header, knownCrc(entry) ?? crcOf(entry.body));
  return literal(record);
}

function centralRecord(entry: Entry, header: Header, offset: number): Piece {
  const record = Buffer.allocUnsafe(centralBytes(header, offset));
  writeCentralRecord(outputTo(record), 0, header, knownCrc(entry) ?? crcOf(entry.body), offset);
  return literal(record);
}

function localEntry(entry: Entry, dosTime: number): Piece {
  const header = headerOf(entry, dosTime);
  return concat([lazy(localBytes(header), () => localRecord(entry, header)), entry.body]);
}

/** A ZIP file. Each header holds its entry's CRC, so there are no data descriptors. ZIP64 is used only where needed. */
export function archive(runs: Run[], dosTime: number, commentBytes = 0): Piece {
  const locals: Piece[] = [];
  const centrals: Piece[] = [];
  let offset = 0;
  let total = 0;
  for (const { count, entry } of runs.filter((run) => run.count > 0)) {
    const header = headerOf(entry(0), dosTime);
    const start = offset;
    const entryBytes = localBytes(header) + header.storedBytes;
    const central = (first: number, end: number): Piece =>
      series(end - first, centralBytes(header, start + first * entryBytes), (i) => {
        const item = entry(first + i);
        return centralRecord(item, headerOf(item, dosTime), start + (first + i) * entryBytes);
      });
    // Central records grow from the first entry that starts past 4 GiB.
    const near = Math.max(0, Math.min(count, Math.ceil((ZIP64_FROM - start) / entryBytes)));
    if (near > 0) centrals.push(central(0, near));
    if (near < count) centrals.push(central(near, count));
    locals.push(series(count, entryBytes, (i) => localEntry(entry(i), dosTime)));
    offset += count * entryBytes;
    total += count;
  }
  const directory = concat(centrals);
  return concat([
    concat(locals),
    directory,
    endRecords({ count: total, offset, bytes: directory.size }, commentBytes),
  ]);
}

import { buffer } from 'node:stream/consumers';
import { crc32, inflateRawSync } from 'node:zlib';
import yauzl from 'yauzl';
import { quote } from '../../errors.js';
import { MB } from '../../units/size.js';

/** Leaves room under Apache POI's 1,000 entries for the generated ones. */
const MAX_ENTRIES = 500;
const MAX_INFLATED_BYTES = 64 * MB;

export interface Member {
  /** The bytes as the archive holds them. */
  stored: Buffer;
  bytes: Buffer;
  crc: number;
  deflated: boolean;
}

function inflate(stored: Buffer, entry: yauzl.Entry): Buffer {
  try {
    return inflateRawSync(stored, { maxOutputLength: entry.uncompressedSize + 1 });
  } catch {
    throw new Error(`${quote(entry.fileName)} is damaged, or inflates past the size that it declares.`);
  }
}

/** Reads and checks every file of a small archive. No entry can inflate past the limit, whatever it declares. */
export async function unzip(file: Buffer): Promise<Map<string, Member>> {
  const zip = await yauzl.fromBufferPromise(file).catch(() => {
    throw new Error('it is not a ZIP package: it is damaged, encrypted, or in an older Office format.');
  });
  if (zip.entryCount > MAX_ENTRIES)
    throw new Error(`it has ${zip.entryCount} parts, and the most is ${MAX_ENTRIES}.`);
  const members = new Map<string, Member>();
  let inflatedBytes = 0;
  for await (const entry of zip.eachEntry()) {
    if (entry.fileName.endsWith('/')) continue;
    inflatedBytes += entry.uncompressedSize;
    if (inflatedBytes > MAX_INFLATED_BYTES) throw new Error('it inflates to more than 64MB.');
    const stored = await buffer(await zip.openReadStreamPromise(entry, { decodeFileData: false }));
    const deflated = entry.compressionMethod !== 0;
    const bytes = deflated ? inflate(stored, entry) : stored;
    if (bytes.length !== entry.uncompressedSize || crc32(bytes) !== entry.crc32) {
      throw new Error(`${quote(entry.fileName)} is damaged: its checksum is wrong.`);
    }
    members.set(entry.fileName, { stored, bytes, crc: entry.crc32, deflated });
  }
  return members;
}

// Tells an Office file whose package was saved again, as SharePoint does on upload, from one whose content has changed.
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { DOMParser, type Element, onErrorStopParsing } from '@xmldom/xmldom';
import yauzl from 'yauzl';
import { decodeText } from '../runtime/decode-text.js';
import type { YieldIfDue } from '../runtime/time-slicer.js';
import { KB, MB } from '../units/size.js';
import { type Piece, bytesOf, slice } from '../content/piece.js';

const CHUNK_BYTES = 64 * KB;
const TYPES = '[Content_Types].xml';
const ROOT_RELATIONSHIPS = '_rels/.rels';
const PROPERTIES = /^(docProps|customXml)\//;
/** What a package may have gained. They bound the work that a damaged or hostile file can cause. */
const MAX_ADDED = { parts: 1000, bytes: 64 * MB };
const MAX_LIST_BYTES = 8 * MB;

interface Package {
  /** Each part's SHA-256, by its name. */
  digests: Map<string, string>;
  /** The elements of the content types and of each list of relationships. */
  lists: Map<string, Element[]>;
  inflatedBytes: number;
}

class PieceReader extends yauzl.RandomAccessReader {
  constructor(private readonly piece: Piece) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.chunks(start, Math.min(end, this.piece.size)), { objectMode: false });
  }

  private *chunks(start: number, end: number): Generator<Buffer> {
    for (let at = start; at < end; at += CHUNK_BYTES)
      yield bytesOf(slice(this.piece, at, Math.min(CHUNK_BYTES, end - at)));
  }
}

function elementsOf(xml: Buffer): Element[] {
  const document = new DOMParser({ onError: onErrorStopParsing }).parseFromString(
    decodeText(xml, 'A part'),
    'text/xml',
  );
  return [...document.documentElement!.getElementsByTagName('*')];
}

/** It throws if the file is no sound ZIP archive, or is past the limits. */
async function readPackage(piece: Piece, limits: typeof MAX_ADDED, yieldIfDue: YieldIfDue): Promise<Package> {
  const zip = await yauzl.fromRandomAccessReaderPromise(new PieceReader(piece), piece.size);
  const found: Package = { digests: new Map(), lists: new Map(), inflatedBytes: 0 };
  if (zip.entryCount > limits.parts) throw new Error('too many parts');
  for await (const entry of zip.eachEntry()) {
    const { fileName: name, uncompressedSize } = entry;
    const isList = name === TYPES || name.endsWith('.rels');
    found.inflatedBytes += uncompressedSize;
    if (found.inflatedBytes > limits.bytes || (isList && uncompressedSize > MAX_LIST_BYTES))
      throw new Error('too large');
    const digest = createHash('sha256');
    const chunks: Buffer[] = [];
    let crc = 0;
    for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      digest.update(chunk);
      crc = crc32(chunk, crc);
      if (isList) chunks.push(chunk);
      await yieldIfDue();
    }
    if (crc !== entry.crc32 || found.digests.has(name)) throw new Error('a part is damaged, or there twice');
    found.digests.set(name, digest.digest('hex'));
    if (isList) found.lists.set(name, elementsOf(Buffer.concat(chunks)));
  }
  return found;
}

/** Returns a function that gives a part's content type (ECMA-376, part 2, 10.1.2.4). */
function typesOf({ lists }: Package): (part: string) => string | null | undefined {
  const types = new Map(
    lists
      .get(TYPES)!
      .map((each) => [
        (each.getAttribute('PartName') ?? `.${each.getAttribute('Extension')}`).toLowerCase(),
        each.getAttribute('ContentType'),
      ]),
  );
  return (part) =>
    types.get(`/${part.toLowerCase()}`) ?? types.get(part.slice(part.lastIndexOf('.')).toLowerCase());
}

/** No part refers to the package's own relationships, so their ids may change. */
function relationshipsIn({ lists }: Package, name: string): string[] {
  return lists.get(name)!.map((each) => {
    const target = posix.resolve('/', posix.dirname(name), '..', each.getAttribute('Target') ?? '');
    return `${name === ROOT_RELATIONSHIPS ? '' : each.getAttribute('Id')} ${each.getAttribute('Type')} ${target}`;
  });
}

function keepsContent(expected: Package, actual: Package): boolean {
  const expectedType = typesOf(expected);
  const actualType = typesOf(actual);
  return [...expected.digests].every(([name, digest]) => {
    if (!actual.digests.has(name)) return false;
    if (name === TYPES || PROPERTIES.test(name)) return true;
    if (!expected.lists.has(name))
      return actual.digests.get(name) === digest && actualType(name) === expectedType(name);
    const kept = new Set(relationshipsIn(actual, name));
    return relationshipsIn(expected, name).every((relationship) => kept.has(relationship));
  });
}

/**
 * Whether every part of the content is there, byte for byte and related as it was, in a package that has been saved again.
 * A file of the same size whose parts are all the same has not: one of its headers is damaged.
 */
export async function isRewritten(content: Piece, file: Piece, yieldIfDue: YieldIfDue): Promise<boolean> {
  const expected = await readPackage(content, { parts: Infinity, bytes: Infinity }, yieldIfDue);
  const limits = {
    parts: expected.digests.size + MAX_ADDED.parts,
    bytes: expected.inflatedBytes + MAX_ADDED.bytes,
  };
  try {
    const actual = await readPackage(file, limits, yieldIfDue);
    const differs = [...actual.digests].some(([name, digest]) => expected.digests.get(name) !== digest);
    return (differs || file.size !== content.size) && keepsContent(expected, actual);
  } catch {
    return false;
  }
}

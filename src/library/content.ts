import type { Readable } from 'node:stream';
import type { Schemas } from '../api/schemas.js';
import { type Piece, slice } from '../content/core/piece.js';
import { pieceStream } from '../content/core/stream.js';
import { Engine, withFreshSeed } from '../content/engine.js';
import { contentNameOf } from '../content/name.js';
import { BallastError } from '../errors.js';
import { GB } from '../units/size.js';

/** The parameters of `GET /v1/content/{name}`, without those for delivery. */
export type ContentOptions = Omit<Schemas['Content'], 'authors'> & {
  /** The size, for a name such as `report.pdf`. Only the name's extension then counts. */
  size?: string | number;
  seed?: string | number;
  units?: 'binary' | 'si';
  revision?: Schemas['JobSpec']['revision'];
  authors?: string;
};

export type BadRow = Schemas['BadRow'];

/** Offsets as in `fs.createReadStream`: `end` is that of the last byte. */
export interface ByteRange {
  start?: number;
  end?: number;
}

export interface Content {
  size: number;
  kind: string;
  mediaType: string;
  seed: string;
  revision: number;
  /** What a server would send as X-Ballast-Warning. */
  warning?: string;
  /** The answer key of a table with `badRows`. */
  badRows(): BadRow[];
  /** For a `FormData`, up to 4 GiB. By default it has the name that was asked for. */
  file(name?: string): File;
  stream(range?: ByteRange): Readable;
  /** Up to 4 GiB. The type is one that `fetch` takes as a body, in every version of TypeScript. */
  buffer(range?: ByteRange): ReturnType<typeof Buffer.alloc>;
}

/** The largest buffer of Node 20. */
const MAX_BUFFER_BYTES = 4 * GB;

let engine: Engine | undefined;

function bufferOf(piece: Piece): ReturnType<typeof Buffer.alloc> {
  if (piece.size > MAX_BUFFER_BYTES) {
    throw new BallastError(
      'size_out_of_range',
      `A buffer holds up to 4GB, and not ${piece.size} bytes. Use stream(), or give a range.`,
    );
  }
  const buffer = Buffer.allocUnsafe(piece.size);
  piece.fill(buffer, 0);
  return buffer;
}

/** The content that a name such as `100MB.bin` stands for. The bytes are those that a server sends for it. */
export function createContent(name: string | number, options: ContentOptions = {}): Content {
  // Starting the kernels takes a few milliseconds, and they keep nothing that changes any output.
  engine ??= new Engine();
  const { size: amount, ...parameters } = options;
  const content = engine.open(contentNameOf(String(name), amount), withFreshSeed(parameters));
  const { size, kind, mediaType, seed, revision, warning } = content;
  const part = ({ start = 0, end = Infinity }: ByteRange = {}): Piece => {
    if (
      !Number.isInteger(start) ||
      start < 0 ||
      start > size ||
      !(end >= start - 1 && Math.floor(end) === end)
    ) {
      throw new BallastError('range_not_satisfiable', `${start} to ${end} is no range of ${size} bytes.`);
    }
    return slice(content, start, Math.min(end + 1, size) - start);
  };
  return {
    size,
    kind,
    mediaType,
    seed,
    revision,
    warning,
    badRows: () => [...engine!.badRowsOf(content)],
    file: (fileName = String(name)) => new File([bufferOf(content)], fileName, { type: mediaType }),
    stream: (range) => pieceStream(part(range)),
    buffer: (range) => bufferOf(part(range)),
  };
}

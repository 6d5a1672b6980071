import { TLSSocket } from 'node:tls';
import { constants, crc32, deflateRawSync } from 'node:zlib';
import { littleEndian } from '../../content/binary.js';
import { GZIP_HEADER } from '../../content/gzip.js';
import { type Piece, bytesOf, literal, slice } from '../../content/piece.js';
import { Pacer } from '../../runtime/pacer.js';
import { KB, MB, roundUp } from '../../units/size.js';
import type { Res } from '../context.js';
import type { BufferPool } from './buffers.js';
import { streamOf } from './http2.js';
import type { Delivery } from './delivery.js';

/** A transfer that is never made to wait lets others run this often. */
const SLICE_MS = 1;
/** Chunks shrink so that making one takes no longer than this. The first is small, since its cost is not known. */
const FILL_MS = 2;
const FIRST_CHUNK_BYTES = 32 * KB;
/** A reader that takes longer than this over a chunk gets small ones. One that has kept up for a while gets the largest. */
const SLOW_WRITE_MS = 250;
const USUAL_CHUNK_BYTES = 256 * KB;
const KEPT_UP_BYTES = 8 * MB;
/** A client that decrypts is the slower side, and reads about 6% faster from chunks of this size than from larger ones. */
const TLS_CHUNK_BYTES = 64 * KB;

const GZIP_INPUT_BYTES = 64 * KB;
const LAST_DEFLATE_BLOCK = Buffer.of(0x03, 0x00);

/** What all of a process's downloads share. */
export interface SenderResources {
  buffers: BufferPool;
  giveWay(): Promise<void>;
  /** How often a paced transfer writes. */
  tickMs(): number;
  count(kind: string, bytes: number): void;
}

/** Writes one response's body. One chunk is in flight at a time, so a slow reader holds one buffer and costs no work. */
export class Sender {
  private readonly pacer: Pacer | undefined;
  private affordableBytes = FIRST_CHUNK_BYTES;
  /** The bytes that have gone since the reader was last slow. */
  private keptUpBytes = 0;
  /** The first chunk gives way too, so that small responses leave together. */
  private sliceEndMs = -1;
  private isFirst = true;

  constructor(
    private readonly res: Res,
    private readonly kind: string | undefined,
    private readonly delivery: Delivery,
    private readonly shared: SenderResources,
  ) {
    this.pacer = delivery.bytesPerSecond ? new Pacer(delivery.bytesPerSecond) : undefined;
  }

  /** Writes a piece, and with `isLast` ends the response with its last chunk. It gives false if the client has gone. */
  async write(piece: Piece, isLast: boolean): Promise<boolean> {
    const { res, shared } = this;
    const { lifetime } = res.locals;
    for (let offset = 0; offset < piece.size && !lifetime.isOver;) {
      if (lifetime.ageMs > this.sliceEndMs) {
        await shared.giveWay();
        this.sliceEndMs = lifetime.ageMs + SLICE_MS;
      }
      // The length is chosen after that wait, when it is known what the streams ahead of this one have borrowed.
      const isLead = this.isFirst && this.delivery.startsAtOnce;
      const length = isLead ? 1 : Math.min(piece.size - offset, this.maxChunkBytes());
      const waitMs = isLead ? 0 : this.pacer?.waitMs(length);
      this.isFirst = false;
      if (waitMs) {
        await lifetime.sleep(waitMs);
        this.sliceEndMs = lifetime.ageMs + SLICE_MS;
      }
      const buffer = shared.buffers.take(length);
      let isSent = false;
      try {
        const chunk = length === buffer.length ? buffer : buffer.subarray(0, length);
        const startMs = performance.now();
        piece.fill(chunk, offset);
        const filledMs = performance.now();
        this.affordableBytes = roundUp((length * FILL_MS) / (filledMs - startMs), 8 * KB);
        offset += length;
        await lifetime.until((done) => {
          const written = (error?: Error | null): void => {
            isSent = !error && !(streamOf(res)?.rstCode ?? res.req.socket.errored);
            if (isSent && this.kind) shared.count(this.kind, length);
            done();
          };
          if (isLast && offset === piece.size) res.end(chunk, written);
          else res.write(chunk, written);
        });
        this.keptUpBytes = performance.now() - filledMs > SLOW_WRITE_MS ? 0 : this.keptUpBytes + length;
        lifetime.movedBytes += length;
      } finally {
        shared.buffers.give(buffer, isSent);
      }
      if (isSent) continue;
      res.destroy();
      return false;
    }
    return !lifetime.isOver;
  }

  /**
   * Writes a piece as gzip (RFC 1952), and with `isWhole` its end. Each stretch is compressed by itself, so that a stream
   * keeps no compressor's memory while it waits.
   */
  async writeGzip(piece: Piece, isWhole: boolean): Promise<void> {
    let crc = 0;
    let isOpen = await this.write(literal(GZIP_HEADER), false);
    for (let offset = 0; offset < piece.size && isOpen; offset += GZIP_INPUT_BYTES) {
      const input = bytesOf(slice(piece, offset, Math.min(GZIP_INPUT_BYTES, piece.size - offset)));
      crc = crc32(input, crc);
      isOpen = await this.write(
        literal(deflateRawSync(input, { level: 1, finishFlush: constants.Z_SYNC_FLUSH })),
        false,
      );
    }
    if (isOpen && isWhole)
      await this.write(
        literal(Buffer.concat([LAST_DEFLATE_BLOCK, littleEndian(4, crc, piece.size % 2 ** 32)])),
        true,
      );
  }

  private maxChunkBytes(): number {
    const { keptUpBytes, shared } = this;
    const forReader =
      keptUpBytes === 0
        ? FIRST_CHUNK_BYTES
        : keptUpBytes < KEPT_UP_BYTES || this.pacer
          ? USUAL_CHUNK_BYTES
          : Infinity;
    const perTick = this.pacer?.sliceBytes(shared.tickMs()) ?? Infinity;
    return Math.min(
      forReader,
      this.res.req.socket instanceof TLSSocket && !streamOf(this.res) ? TLS_CHUNK_BYTES : Infinity,
      shared.buffers.chunkBytes,
      this.affordableBytes,
      this.delivery.chunkBytes ?? Infinity,
      perTick,
    );
  }
}

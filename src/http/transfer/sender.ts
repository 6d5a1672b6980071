import { constants, crc32, deflateRawSync } from 'node:zlib';
import { GZIP_HEADER } from '../../content/containers/gzip.js';
import { littleEndian } from '../../content/core/binary.js';
import { type Piece, bytesOf, literal, slice } from '../../content/core/piece.js';
import { KB, MB, roundUp } from '../../units/size.js';
import type { Res } from '../context.js';
import type { Allowance } from '../memory/allowance.js';
import type { BufferPool } from './buffers.js';
import type { Delivery } from './delivery.js';
import { cutShort } from './faults.js';
import { streamOf, streamsBeside } from './http2.js';
import type { Pace } from './pace.js';
import type { SendQueues } from './sockets.js';
import type { Turns } from './turns.js';

/** Chunks shrink so that making one fits a turn. The first is small, since its cost is not known. */
const FIRST_CHUNK_BYTES = 32 * KB;
/** A body of up to this size goes in one write, while few buffers are out. */
const ONE_CHUNK_BYTES = 128 * KB;
/** A reader that takes longer than this over a chunk gets small ones. One that has kept up for a while gets the largest. */
const SLOW_WRITE_MS = 250;
const USUAL_CHUNK_BYTES = 256 * KB;
const KEPT_UP_BYTES = 8 * MB;
/** A client that decrypts is the slower side, and reads about 6% faster from chunks of this size than from larger ones. */
const TLS_CHUNK_BYTES = 64 * KB;
/** Node encrypts all that the streams of an HTTP/2 connection have written in one go, and a new stream waits behind it. */
const CONNECTION_CHUNKS_BYTES = MB;
/** About how fast Node encrypts and sends HTTP/2. It does that later in the turn, where it cannot be timed. */
const HTTP2_BYTES_PER_MS = 512 * KB;

/** A transfer is a newcomer until it has sent something, for at most so many steps. */
const NEWCOMER_STEPS = 3;

/** Node joins a text to the headers and writes both at once, which for so few bytes is quicker than a list of buffers. */
const MAX_TEXT_BYTES = 4 * KB;
const DRAIN_POLL_MS = 100;

const GZIP_INPUT_BYTES = 64 * KB;
const LAST_DEFLATE_BLOCK = Buffer.of(0x03, 0x00);

/** What all of a process's downloads share. */
export interface SenderResources {
  buffers: BufferPool;
  turns: Turns;
  queues: SendQueues;
  allowance: Allowance;
  count(kind: string, bytes: number): void;
}

/** Writes one response's body. One chunk is in flight at a time, so a slow reader holds one buffer and costs no work. */
export class Sender {
  /** How fast its bytes were last made. */
  private bytesPerMs = 0;
  /** The bytes that have gone since the reader was last slow. */
  private keptUpBytes = 0;
  private sentBytes = 0;
  private steps = 0;

  constructor(
    private readonly res: Res,
    private readonly kind: string | undefined,
    private readonly delivery: Delivery,
    private readonly pace: Pace | undefined,
    private readonly shared: SenderResources,
  ) {}

  /** Runs a step of this transfer's work in its turn. */
  inTurn<T>(step: () => T): T | Promise<T> {
    const isNew = this.sentBytes === 0 && this.steps++ < NEWCOMER_STEPS;
    return this.shared.turns.run(step, isNew);
  }

  /** Writes a piece, and with `isLast` ends the response with its last chunk. It gives false if the client has gone. */
  async write(piece: Piece, isLast: boolean): Promise<boolean> {
    const { res, pace } = this;
    const { lifetime } = res.locals;
    for (let offset = 0; offset < piece.size && !lifetime.isOver;) {
      if (this.sentBytes > 0 && this.shared.allowance.areSocketsFull) await this.drain();
      const isLead = this.sentBytes === 0 && this.delivery.startsAtOnce;
      let bookedBytes = isLead ? 1 : Infinity;
      if (pace && !isLead) {
        bookedBytes = Math.min(piece.size - offset, pace.sliceBytes(), this.maxChunkBytes(Infinity));
        const waitMs = await pace.book(bookedBytes);
        if (waitMs > 0) await lifetime.sleep(waitMs);
      }
      // With no pace, the length is chosen in the turn, when it is known what the streams ahead of this one have borrowed.
      const length = await this.inTurn(() => {
        const bytes = Math.min(
          piece.size - offset,
          bookedBytes === Infinity ? this.maxChunkBytes(piece.size) : bookedBytes,
        );
        return lifetime.isOver ? 0 : this.writeChunk(piece, offset, bytes, isLast);
      });
      if (length === 0) {
        cutShort(res);
        return false;
      }
      offset += length;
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
      const deflated = await this.inTurn(() => {
        const input = bytesOf(slice(piece, offset, Math.min(GZIP_INPUT_BYTES, piece.size - offset)));
        crc = crc32(input, crc);
        return deflateRawSync(input, { level: 1, finishFlush: constants.Z_SYNC_FLUSH });
      });
      isOpen = await this.write(literal(deflated), false);
    }
    if (isOpen && isWhole)
      await this.write(
        literal(Buffer.concat([LAST_DEFLATE_BLOCK, littleEndian(4, crc, piece.size % 2 ** 32)])),
        true,
      );
  }

  /** The kernel would take megabytes for a client that does not read. While memory is short, it gets a chunk at a time. */
  private async drain(): Promise<void> {
    const { queues, allowance } = this.shared;
    const { locals, req } = this.res;
    locals.isDraining = true;
    // What is known of the queues may be older than the last chunk, so the wait comes first.
    do await locals.lifetime.sleep(DRAIN_POLL_MS);
    while (!locals.lifetime.isOver && allowance.areSocketsFull && (await queues.of(req.socket)));
    locals.isDraining = false;
  }

  /** Makes a chunk and writes it at once. It gives the chunk's length when that has gone, or 0 if it could not. */
  private writeChunk(piece: Piece, offset: number, length: number, isLast: boolean): Promise<number> {
    const { res, shared, kind } = this;
    const { lifetime } = res.locals;
    const buffer = shared.buffers.take(length);
    const chunk = length === buffer.length ? buffer : buffer.subarray(0, length);
    const startMs = performance.now();
    try {
      piece.fill(chunk, offset);
    } catch (error) {
      shared.buffers.give(buffer, true);
      throw error;
    }
    const filledMs = performance.now();
    this.bytesPerMs = length / (filledMs - startMs);
    shared.allowance.noteSent(length);
    let isSent = false;
    const writing = lifetime.until((done) => {
      const written = (error?: Error | null): void => {
        isSent = !error && !(streamOf(res)?.rstCode ?? res.req.socket.errored);
        if (isSent && kind) shared.count(kind, length);
        done();
      };
      if (!isLast || offset + length < piece.size) res.write(chunk, written);
      else if (length > MAX_TEXT_BYTES) res.end(chunk, written);
      else res.end(chunk.toString('latin1'), 'latin1', written);
      // Node would hold the write until the next tick, where its time would not count against the turn.
      if (!streamOf(res)) res.socket?.uncork();
      else shared.turns.spend(length / HTTP2_BYTES_PER_MS);
    });
    return writing.then(() => {
      shared.buffers.give(buffer, isSent);
      this.keptUpBytes = performance.now() - filledMs > SLOW_WRITE_MS ? 0 : this.keptUpBytes + length;
      this.sentBytes += length;
      lifetime.movedBytes += length;
      return isSent ? length : 0;
    });
  }

  private maxChunkBytes(pieceBytes: number): number {
    const { keptUpBytes, shared, res } = this;
    const isSteady = keptUpBytes >= KEPT_UP_BYTES && !this.pace && !shared.turns.isCrowded;
    const stream = streamOf(res);
    const forProtocol = stream
      ? Math.max(
          FIRST_CHUNK_BYTES,
          roundUp(Math.floor(CONNECTION_CHUNKS_BYTES / streamsBeside(stream)), 16 * KB),
        )
      : 'encrypted' in res.req.socket
        ? TLS_CHUNK_BYTES
        : Infinity;
    return Math.min(
      (keptUpBytes === 0 && (this.sentBytes > 0 || pieceBytes > ONE_CHUNK_BYTES)) ||
        shared.allowance.areSocketsFull
        ? FIRST_CHUNK_BYTES
        : isSteady
          ? Infinity
          : USUAL_CHUNK_BYTES,
      forProtocol,
      shared.buffers.chunkBytes,
      this.bytesPerMs === 0 ? Infinity : roundUp(this.bytesPerMs * shared.turns.stepMs, 8 * KB),
      this.delivery.chunkBytes ?? Infinity,
    );
  }
}

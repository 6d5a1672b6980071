import { setImmediate } from 'node:timers/promises';
import type { Piece } from '../../content/piece.js';
import { shuttingDown } from '../../errors.js';
import { Pacer } from '../../runtime/pacer.js';
import { KB, roundUp } from '../../units/size.js';
import type { Context, Res } from '../context.js';
import { BufferPool } from './buffers.js';
import { type Fault, breakOff, corrupted } from './faults.js';
import { readBody } from './read-body.js';
import { createRelease } from './release.js';
import { SendQueues } from './sockets.js';

/** How a body is sent. None of it changes what the content is. */
export interface Delivery {
  bytesPerSecond?: number;
  delayMs?: number;
  chunked?: boolean;
  chunkBytes?: number;
  fault?: Fault;
}

/** A paced stream writes this often. With many of them the tick grows, so that all together stay under a limit. */
const TICK_MS = 10;
const MAX_TICKS_PER_SECOND = 8000;

/** A stream that is never made to wait lets others run this often. */
const TURN_MS = 1;
/** Chunks shrink so that making one takes no longer than this. The first is small, since its cost is not known. */
const FILL_MS = 2;
const FIRST_CHUNK_BYTES = 32 * KB;

/** Moves bodies out and in, each in one of the instance's stream slots. */
export class Transfers {
  readonly queues = new SendQueues();
  private readonly buffers = new BufferPool();
  private readonly release = createRelease();
  private paced = 0;
  private nextTurn: Promise<void> | undefined;

  constructor(private readonly context: Context) {
    context.metrics.watchBuffers(() => this.buffers.lentBytes);
  }

  /** Holds a stream slot for as long as the response lasts. */
  async enter(res: Res): Promise<void> {
    const { owner, phase } = this.context;
    if (phase === 'draining') throw shuttingDown();
    await owner.enterStream();
    res.locals.lifetime.onEnd(() => void owner.leaveStream().catch(() => undefined));
  }

  /** Sends a body, with the status and the headers that have been set. */
  async send(res: Res, body: Piece, kind: string, delivery: Delivery = {}): Promise<void> {
    const { lifetime } = res.locals;
    const { bytesPerSecond, delayMs, chunked, fault } = delivery;
    await this.enter(res);
    if (delayMs) await lifetime.sleep(delayMs);
    if (!chunked) res.setHeader('Content-Length', body.size);
    // nginx would otherwise gather a response that is meant to be slow or broken.
    if (bytesPerSecond || chunked || fault) res.setHeader('X-Accel-Buffering', 'no').flushHeaders();
    if (res.req.method === 'HEAD') return void res.end();

    const cut = fault && fault.type !== 'corrupt' ? fault : undefined;
    const piece = fault && !cut ? corrupted(body, fault.at) : body;
    if (bytesPerSecond) {
      this.paced++;
      lifetime.onEnd(() => this.paced--);
    }
    await this.pump(res, piece, cut?.at ?? body.size, kind, delivery);
    if (cut) await breakOff(res, cut.type, this.queues, this.context.config.stallTimeoutMs);
    else if (!res.writableEnded) res.end();
  }

  /** Reads a request's body to its end, and counts it. `take` may not keep a chunk. It gives nothing if the client left. */
  async receive(res: Res, take?: (chunk: Buffer) => void): Promise<number | undefined> {
    await this.enter(res);
    const { metrics } = this.context;
    return readBody(res, (chunk) => {
      metrics.countReceived(chunk.length);
      take?.(chunk);
      this.release(chunk);
    });
  }

  /**
   * Lets other requests run, which work that never has to wait would starve. All that give way go on in one run, so
   * their writes follow closely, and wake a client once for many.
   */
  giveWay(): Promise<void> {
    return (this.nextTurn ??= setImmediate().then(() => (this.nextTurn = undefined)));
  }

  /** One chunk is in flight at a time, so a slow reader holds one buffer and costs no work. */
  private async pump(res: Res, piece: Piece, end: number, kind: string, delivery: Delivery): Promise<void> {
    const { lifetime } = res.locals;
    const pacer = delivery.bytesPerSecond ? new Pacer(delivery.bytesPerSecond) : undefined;
    // The first chunk gives way too, so that small responses leave together.
    let [quickBytes, turnEndMs] = [FIRST_CHUNK_BYTES, -1];
    for (let offset = 0; offset < end && !lifetime.isOver;) {
      if (lifetime.ageMs > turnEndMs) {
        await this.giveWay();
        turnEndMs = lifetime.ageMs + TURN_MS;
      }
      // The length is chosen after that wait, when it is known what the streams ahead of this one have borrowed.
      const tickBytes = pacer?.sliceBytes(Math.max(TICK_MS, (1000 * this.paced) / MAX_TICKS_PER_SECOND));
      const length = Math.min(
        end - offset,
        this.buffers.chunkBytes,
        quickBytes,
        delivery.chunkBytes ?? end,
        tickBytes ?? end,
      );
      const waitMs = pacer?.waitMs(length);
      if (waitMs) {
        await lifetime.sleep(waitMs);
        turnEndMs = lifetime.ageMs + TURN_MS;
      }

      const buffer = this.buffers.take(length);
      let isSent = false;
      try {
        const chunk = length === buffer.length ? buffer : buffer.subarray(0, length);
        const startMs = performance.now();
        piece.fill(chunk, offset);
        quickBytes = roundUp((length * FILL_MS) / (performance.now() - startMs), 8 * KB);
        offset += length;
        await lifetime.until((done) => {
          const written = (error?: Error | null): void => {
            isSent = !error && !res.req.socket.errored;
            if (isSent) this.context.metrics.countBytes('http', kind, length);
            done();
          };
          if (offset === piece.size) res.end(chunk, written);
          else res.write(chunk, written);
        });
      } finally {
        this.buffers.give(buffer, isSent);
      }
      if (!isSent) return void res.destroy();
    }
  }
}

import { invalidOption } from '../../content/core/options.js';
import { type Piece, slice } from '../../content/core/piece.js';
import { shuttingDown } from '../../errors.js';
import type { Context, Link, Res, SharedServices } from '../context.js';
import type { MemoryBudget } from '../memory/budget.js';
import { BufferPool } from './buffers.js';
import type { Delivery } from './delivery.js';
import { breakDownload, breakUpload, corrupted } from './faults.js';
import { streamOf } from './http2.js';
import { type Pace, linkPace, ownPace } from './pace.js';
import { PacedStreams } from './paced-streams.js';
import { readBody } from './read-body.js';
import { createRelease } from './release.js';
import { type SenderResources, Sender } from './sender.js';
import type { SendQueues } from './sockets.js';

/** Moves bodies out and in, each in one of the instance's stream slots, and as its delivery options say. */
export class Transfers {
  private readonly release = createRelease();
  private readonly resources: SenderResources;
  private readonly paced = new PacedStreams();

  constructor(
    private readonly context: Context,
    private readonly queues: SendQueues,
    private readonly memory: MemoryBudget,
  ) {
    const buffers = new BufferPool();
    const { metrics, turns } = context;
    metrics.watchMemory(() => ({
      bufferBytes: buffers.lentBytes,
      usedBytes: memory.usedBytes,
      budgetBytes: memory.allowance.bytes,
    }));
    this.resources = {
      buffers,
      turns,
      queues,
      allowance: memory.allowance,
      count: (kind, bytes) => metrics.countBytes('http', kind, bytes),
    };
  }

  get services(): SharedServices {
    return this.context.services;
  }

  /** Holds a stream slot, and room in the memory budget, for as long as the response lasts. `isHeldBack` is for an upload that is left unread at times. */
  enter(res: Res, isHeldBack = false): Promise<void> | undefined {
    const { services, phase } = this.context;
    if (res.locals.hasSlot) return undefined;
    if (phase === 'draining') throw shuttingDown();
    this.memory.admit(res);
    return services.enterStream(isHeldBack).then(() => {
      res.locals.hasSlot = true;
      res.locals.lifetime.onEnd(() => void services.leaveStream(isHeldBack).catch(() => undefined));
    });
  }

  /** Sends a body, with the status and the headers that have been set. */
  async send(res: Res, body: Piece, kind: string, delivery: Delivery = {}): Promise<void> {
    const { lifetime } = res.locals;
    const { gzip, fault } = delivery;
    const sender = await this.start(res, kind, body.size, delivery);
    if (!sender) return;
    const cut = fault && fault.type !== 'corrupt' ? fault : undefined;
    const piece = cut ? slice(body, 0, cut.at) : fault ? corrupted(body, fault.at) : body;
    await (gzip ? sender.writeGzip(piece, !cut) : sender.write(piece, !cut));
    if (lifetime.isOver) return;
    if (cut) await breakDownload(res, cut.type, this.queues, this.context.config.stallTimeoutMs);
    else if (!res.writableEnded) res.end();
  }

  /** Sends a body in parts, whose length may be unknown. A part is asked for only when the one before it has gone. With no `kind`, its bytes are not counted. */
  async sendParts(
    res: Res,
    parts: Iterable<Piece> | AsyncIterable<Piece>,
    kind: string | undefined,
    delivery: Delivery,
    size?: number,
  ): Promise<void> {
    const sender = await this.start(res, kind, size, delivery);
    if (!sender) return;
    const iterator = Symbol.iterator in parts ? parts[Symbol.iterator]() : parts[Symbol.asyncIterator]();
    for (;;) {
      const { done, value } = await sender.inTurn(() => iterator.next());
      if (done) break;
      // An empty part stands for work that has no bytes to show yet. The client need not wait for its status meanwhile.
      if (value.size === 0 && !res.headersSent) res.flushHeaders();
      if (!(await sender.write(value, false))) return;
    }
    res.end();
  }

  /**
   * Reads a request's body to its end. `take` may keep a chunk only if it gives 'kept'. It gives the length and the time that reading took,
   * once the answer is due, or nothing if the client left or a fault broke the upload.
   */
  async receive(
    res: Res,
    delivery: Delivery = {},
    take?: (chunk: Buffer) => 'kept' | void,
  ): Promise<{ bytes: number; ms: number } | undefined> {
    const { delayMs, fault } = delivery;
    const { lifetime } = res.locals;
    // An HTTP/2 connection is always read, so its client's leaving is seen.
    const isHeldBack = (delivery.bytesPerSecond !== undefined || fault?.type === 'stall') && !streamOf(res);
    await this.enter(res, isHeldBack);
    if (isHeldBack) lifetime.onEnd(this.queues.destroyWhenGone(res.req.socket));
    const startMs = performance.now();
    const pace = await this.paceOf(res, delivery, 'upload');
    const onChunk = (chunk: Buffer): void => {
      this.context.metrics.countReceived(chunk.length);
      if (take?.(chunk) !== 'kept') this.release(chunk);
    };
    const bytes = await readBody(res, onChunk, { turns: this.context.turns, pace, stopAt: fault?.at });
    if (bytes === undefined) return undefined;
    if (fault && bytes <= fault.at)
      throw invalidOption(
        `faultAt: the upload ended after ${bytes} bytes, so the fault at ${fault.at} did not fire.`,
      );
    if (fault) return void (await breakUpload(res, fault.type));
    const ms = performance.now() - startMs;
    if (delayMs) await lifetime.sleep(delayMs);
    return lifetime.isOver ? undefined : { bytes, ms };
  }

  /** Takes a slot, waits out the delay and sets the last headers. It gives nothing if no body is to follow. */
  private async start(
    res: Res,
    kind: string | undefined,
    size: number | undefined,
    delivery: Delivery,
  ): Promise<Sender | undefined> {
    const { lifetime } = res.locals;
    const { bytesPerSecond, delayMs, chunked, gzip, fault } = delivery;
    await this.enter(res);
    if (delayMs) await lifetime.sleep(delayMs);
    const pace = bytesPerSecond ? await this.paceOf(res, delivery, 'download') : undefined;
    if (lifetime.isOver) return undefined;
    if (gzip) res.setHeader('Content-Encoding', 'gzip');
    else if (!chunked && size !== undefined) res.setHeader('Content-Length', size);
    // nginx would otherwise gather a response that is meant to be slow or broken.
    if (bytesPerSecond || chunked || fault) {
      res.setHeader('X-Accel-Buffering', 'no');
      res.flushHeaders();
    }
    if (res.req.method === 'HEAD') return void res.end();
    return new Sender(res, kind, delivery, pace, this.resources);
  }

  private async paceOf(
    res: Res,
    { bytesPerSecond, link: name }: Delivery,
    direction: Link['direction'],
  ): Promise<Pace | undefined> {
    if (!bytesPerSecond) return undefined;
    const { services } = this;
    const { lifetime } = res.locals;
    const { tickMs } = this.paced;
    this.paced.count++;
    lifetime.onEnd(() => this.paced.count--);
    if (name === undefined) return ownPace(bytesPerSecond, tickMs);
    const pace = await linkPace(services, { name, direction }, bytesPerSecond, tickMs);
    lifetime.onEnd(() => void services.leaveLink({ name, direction }).catch(() => undefined));
    return pace;
  }
}

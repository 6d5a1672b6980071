// What a process holds for its clients, counted against its allowance. The soak's crowds try these figures under real limits.
import type { Socket } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { Config } from '../../config/config.js';
import { USUAL_RECIPE_BYTES } from '../../content/core/maker.js';
import type { Piece } from '../../content/core/piece.js';
import { BallastError } from '../../errors.js';
import { formatBytes } from '../../units/format.js';
import { KB, MB } from '../../units/size.js';
import type { Res } from '../context.js';
import { STREAM_WINDOW_BYTES, streamOf } from '../transfer/http2.js';
import { hasBody } from '../transfer/read-body.js';
import { Allowance } from './allowance.js';
import { Collector } from './collector.js';

const CONNECTION_BYTES = { plain: 8 * KB, tls: 64 * KB };
/** A request and its response, a chunk that waits for a slow reader, and either a light body or what has been read ahead. */
const STREAM_BYTES = 96 * KB;
/** What an upload holds of the bytes that it has yet to read. */
const UPLOAD_BYTES = { http1: 160 * KB, http2: 160 * KB + STREAM_WINDOW_BYTES };
/** A URL is held in several forms: as it came, decoded, and parsed. */
const BYTES_PER_URL_CHARACTER = 6;
const BYTES_PER_HEADER = 64;
/** A recipe that holds no more is little beside its stream, so a stream that has been admitted always gets it. */
export const CHEAP_BYTES = 2 * USUAL_RECIPE_BYTES;
/** Connections may pass the budget by this much, so that a client can be told of it and probes are answered. */
const CONNECTIONS_MARGIN = { leastBytes: 16 * MB, share: 1 / 8 };
const MAX_HEADROOM_BYTES = 32 * MB;
const KEPT = { maxBytes: 192 * MB, forMs: 2000 };

function assertRoom(bytes: number, heldBytes: number, limitBytes: number): void {
  if (heldBytes + bytes <= limitBytes) return;
  throw new BallastError(
    'too_many_streams',
    bytes > limitBytes
      ? `This request needs ${formatBytes(bytes)} of memory, and the server's budget has ${formatBytes(limitBytes)} for it. Give the server a higher memory limit.`
      : "The open transfers have used up the server's memory budget. Try again shortly.",
  );
}

export class MemoryBudget {
  /** What cannot be given up while its clients stay. */
  private heldBytes = 0;
  /** The part of that which costly recipes and sets hold. */
  private costlyBytes = 0;
  /** Bodies that can be built again. They get only the room that nothing else needs. */
  private readonly kept = new LRUCache<object, Piece>({
    maxSize: KEPT.maxBytes,
    ttl: KEPT.forMs,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });
  private readonly collector: Collector;

  readonly allowance: Allowance;

  constructor(config: Config) {
    this.allowance = new Allowance(config, () => this.usedBytes);
    this.collector = new Collector(this.allowance);
  }

  get usedBytes(): number {
    return this.heldBytes + this.kept.calculatedSize;
  }

  /** Counts a connection while it is open, or closes it if there is no room even to refuse its request. */
  connect(socket: Socket, isTls: boolean): void {
    const bytes = CONNECTION_BYTES[isTls ? 'tls' : 'plain'];
    const limitBytes = this.allowance.bytes;
    const marginBytes = Math.max(CONNECTIONS_MARGIN.leastBytes, CONNECTIONS_MARGIN.share * limitBytes);
    if (this.heldBytes > limitBytes + marginBytes) return void socket.destroy();
    this.add(bytes);
    socket.once('close', () => this.add(-bytes));
  }

  /** Counts a request until its response has gone, or refuses it. Call this before any work is done for it. */
  admit(res: Res): void {
    const { req, locals } = res;
    if (locals.heldBytes !== undefined) return;
    const uploadBytes = hasBody(res) ? UPLOAD_BYTES[streamOf(res) ? 'http2' : 'http1'] : 0;
    let headerBytes = 0;
    for (const text of req.rawHeaders) headerBytes += BYTES_PER_HEADER + text.length;
    const bytes = STREAM_BYTES + uploadBytes + BYTES_PER_URL_CHARACTER * req.url.length + headerBytes;
    assertRoom(bytes, this.heldBytes, this.allowance.bytes - this.headroomBytes);
    this.add((locals.heldBytes = bytes));
    locals.lifetime.onEnd(() => this.add(-locals.heldBytes!));
  }

  /** Counts more for a request that has been admitted, or refuses it. */
  grow({ locals }: Res, bytes: number): void {
    if (bytes === 0 || locals.lifetime.isOver) return;
    assertRoom(bytes, this.heldBytes, this.allowance.bytes - this.headroomBytes);
    this.add(bytes);
    locals.heldBytes! += bytes;
  }

  /** Refuses to start on something that requests will share, if what it is expected to hold would not fit. */
  expectShared(bytes: number): void {
    this.assertSharedRoom(Math.min(bytes, this.headroomBytes));
  }

  takeShared(bytes: number): void {
    this.assertSharedRoom(bytes);
    if (bytes > CHEAP_BYTES) this.costlyBytes += bytes;
    this.add(bytes);
  }

  giveShared(bytes: number): void {
    if (bytes > CHEAP_BYTES) this.costlyBytes -= bytes;
    this.add(-bytes);
  }

  /** Keeps a body for a moment, if there is room. It displaces no other, or a crowd would keep none. */
  keep(owner: object, body: Piece, bytes: number): void {
    if (this.kept.calculatedSize + bytes > this.keptRoomBytes) return;
    this.kept.set(owner, body, { size: Math.ceil(bytes) });
    this.add(0);
  }

  keptFor(owner: object): Piece | undefined {
    return this.kept.get(owner);
  }

  drop(owner: object): void {
    this.kept.delete(owner);
  }

  private get keptRoomBytes(): number {
    const { bytes, objectBytes } = this.allowance;
    return Math.min(KEPT.maxBytes, bytes - this.heldBytes, objectBytes - this.costlyBytes);
  }

  /** Streams leave this much, or a burst of them would leave no room for what they all wait for. */
  private get headroomBytes(): number {
    return Math.min(MAX_HEADROOM_BYTES, this.allowance.objectBytes / 4);
  }

  private assertSharedRoom(bytes: number): void {
    if (bytes <= CHEAP_BYTES) return;
    assertRoom(bytes, this.costlyBytes, this.allowance.objectBytes);
    assertRoom(bytes, this.heldBytes, this.allowance.bytes);
  }

  private add(bytes: number): void {
    this.heldBytes += bytes;
    while (this.kept.size > 0 && this.kept.calculatedSize > this.keptRoomBytes) this.kept.pop();
    this.collector.follow(this.usedBytes);
  }
}

import { LRUCache } from 'lru-cache';
import type { Steps } from '../../runtime/steps.js';
import { MB } from '../../units/size.js';
import type { Res } from '../context.js';
import { ClientLeft } from '../transfer/lifetime.js';
import type { MemoryBudget } from './budget.js';
import type { Openings } from './openings.js';

/** What no request uses is kept for the next, up to this. */
const IDLE = { maxBytes: 64 * MB, share: 1 / 2 };
/** A key is held whole, and as the options that were read from it. */
const BYTES_PER_KEY_CHARACTER = 6;

interface Shareable {
  sharedBytes: number;
}

/** How to open something that requests can share, such as a recipe or a set. */
interface Source<T extends Shareable> {
  key: string;
  expectedBytes: number;
  prepare(): Steps<T>;
}

interface Entry {
  users: number;
  value?: Shareable;
  opening?: { result: Promise<Shareable>; stop: AbortController };
}

function bytesOf({ sharedBytes }: Shareable, key: string): number {
  return Math.ceil(sharedBytes) + BYTES_PER_KEY_CHARACTER * key.length;
}

/** Opens each thing once for all the requests that ask for it, and counts it once while any of them lasts. */
export class Shared {
  private readonly inUse = new Map<string, Entry>();
  private readonly idle: LRUCache<string, Shareable>;

  constructor(
    private readonly budget: MemoryBudget,
    private readonly openings: Openings,
  ) {
    const maxSize = Math.floor(Math.min(IDLE.maxBytes, IDLE.share * budget.allowance.objectBytes));
    this.idle = new LRUCache({ maxSize, sizeCalculation: bytesOf });
  }

  open<T extends Shareable>(res: Res, source: Source<T>): T | Promise<T> {
    const { key } = source;
    const { lifetime } = res.locals;
    if (lifetime.isOver) throw new ClientLeft();
    const entry = this.inUse.get(key) ?? this.enter(source);
    entry.users++;
    lifetime.onEnd(() => --entry.users === 0 && this.leave(key, entry));
    return (entry.value ?? entry.opening!.result) as T | Promise<T>;
  }

  private enter(source: Source<Shareable>): Entry {
    const { key } = source;
    const entry: Entry = { users: 0, value: this.idle.get(key) };
    if (entry.value) this.budget.takeShared(bytesOf(entry.value, key));
    else {
      const stop = new AbortController();
      entry.opening = { stop, result: this.prepare(source, entry, stop.signal) };
    }
    this.inUse.set(key, entry);
    return entry;
  }

  private async prepare(
    { key, expectedBytes, prepare }: Source<Shareable>,
    entry: Entry,
    signal: AbortSignal,
  ): Promise<Shareable> {
    try {
      const value = await this.openings.run(prepare(), expectedBytes, signal);
      if (signal.aborted) throw new ClientLeft();
      this.budget.takeShared(bytesOf(value, key));
      return (entry.value = value);
    } catch (error) {
      // A later request gets a try of its own.
      this.forget(key, entry);
      throw error;
    } finally {
      entry.opening = undefined;
    }
  }

  private leave(key: string, entry: Entry): void {
    this.forget(key, entry);
    entry.opening?.stop.abort();
    if (!entry.value) return;
    this.budget.giveShared(bytesOf(entry.value, key));
    this.idle.set(key, entry.value);
  }

  private forget(key: string, entry: Entry): void {
    if (this.inUse.get(key) === entry) this.inUse.delete(key);
  }
}

import { KB, roundUp } from '../../../../units/size.js';
import type { Chunk } from '../../../kernels/kernel.js';

export const ENTRY_BYTES = 32;

/** A class, as kernels/assembly/cells.ts reads it. */
export interface Entry {
  length: number;
  /** Its first value, or the address of its first text. */
  first?: number;
  count?: number;
  lastWord?: number;
}

function writeInt64(view: DataView, at: number, value: number): void {
  view.setInt32(at, value | 0, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
}

function isSmall({ bytes }: Chunk): boolean {
  return bytes.length < 2 * KB;
}

function joined(run: Chunk[]): Chunk {
  const [first, last] = [run[0]!, run.at(-1)!];
  if (!isSmall(first)) return first;
  const bytes = new Uint8Array(last.address + last.bytes.length - first.address);
  for (const chunk of run) bytes.set(chunk.bytes, chunk.address - first.address);
  return { address: first.address, bytes };
}

/** Gathers the texts and the classes that the kernel draws cells from. An address counts from the table's start. */
export class CellTable {
  /** The address 0 has an empty entry. */
  private readonly chunks: Chunk[] = [{ address: 0, bytes: new Uint8Array(ENTRY_BYTES) }];
  private readonly added = new Map<unknown, unknown>();
  private size = ENTRY_BYTES;

  add(bytes: Uint8Array): number {
    const address = roundUp(this.size, 8);
    this.chunks.push({ address, bytes });
    this.size = address + bytes.length;
    return address;
  }

  addEntries(entries: Entry[]): number {
    const bytes = Buffer.allocUnsafe(ENTRY_BYTES * entries.length).fill(0);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    entries.forEach(({ length, lastWord = 0, first = 0, count = 0 }, i) => {
      view.setUint32(ENTRY_BYTES * i, length, true);
      view.setUint32(ENTRY_BYTES * i + 4, lastWord, true);
      writeInt64(view, ENTRY_BYTES * i + 8, first);
      writeInt64(view, ENTRY_BYTES * i + 16, count);
    });
    return this.add(bytes);
  }

  /** Lets the columns that share something add it only once. */
  once<T>(key: unknown, add: () => T): T {
    if (!this.added.has(key)) this.added.set(key, add());
    return this.added.get(key) as T;
  }

  /** Ends the table. Large chunks are the texts of lists, which all tables share, so only the small ones are copied together. */
  close(): Chunk[] {
    const runs: Chunk[][] = [];
    for (const chunk of this.chunks.splice(0)) {
      const run = runs.at(-1);
      if (run && isSmall(run[0]!) && isSmall(chunk)) run.push(chunk);
      else runs.push([chunk]);
    }
    this.added.clear();
    return runs.map(joined);
  }
}

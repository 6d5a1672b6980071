import { roundUp } from '../../../units/size.js';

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

/** Gathers the texts and the classes that the kernel draws cells from. An address counts from the table's start. */
export class CellTable {
  /** The address 0 has an empty entry. */
  private readonly chunks = [{ address: 0, bytes: new Uint8Array(ENTRY_BYTES) as Uint8Array }];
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

  toBytes(): Uint8Array {
    const table = new Uint8Array(this.size);
    for (const { address, bytes } of this.chunks) table.set(bytes, address);
    return table;
  }
}

import { readSync } from 'node:fs';
import { Comparison, type Difference } from '../../content/compare.js';
import type { Piece } from '../../content/piece.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import type { ThreadContext } from './job-files.js';

/** Compares an open file with its content. `goOn` hears of each chunk, and can end the reading early. */
export async function readBack(
  { buffers: [chunk, window] }: ThreadContext,
  fd: number,
  content: Piece,
  goOn: (bytes: number) => boolean,
): Promise<Difference | undefined> {
  const comparison = new Comparison(content, window);
  const yieldIfDue = timeSlicer();
  for (let offset = 0; offset <= content.size; await yieldIfDue()) {
    const bytes = readSync(fd, chunk, 0, chunk.length, offset);
    comparison.add(chunk.subarray(0, bytes));
    offset += bytes;
    if (bytes === 0 || !goOn(bytes)) break;
  }
  return comparison.difference();
}

import { open } from 'node:fs/promises';
import { type Readable, addAbortSignal } from 'node:stream';
import { BallastError, errnoOf, messageOf, quote } from '../errors.js';
import { KB } from '../units/size.js';
import type { Terminal } from './terminal.js';

/** The chunks of a file, or of standard input for `-`. Ctrl-C ends a read that waits. */
export async function* readChunks(path: string, { openStdin, signal }: Terminal): AsyncGenerator<Buffer> {
  try {
    const stream: Readable =
      path === '-' ? openStdin() : (await open(path)).createReadStream({ highWaterMark: 512 * KB });
    yield* addAbortSignal(signal, stream);
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    throw new BallastError('invalid_path', `${quote(path)} cannot be read (${messageOf(error)}).`);
  }
}

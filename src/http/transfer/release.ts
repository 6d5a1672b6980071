import { MessageChannel } from 'node:worker_threads';
import { KB } from '../../units/size.js';

const WORTHWHILE_BYTES = 16 * KB;

/**
 * Node's parser copies each piece of an upload into fresh memory, and waiting for the collector makes every piece
 * fault new pages in. This returns a function that frees a piece at once, so that the next one reuses its memory.
 */
export function createRelease(): (chunk: Buffer) => void {
  // Memory that is transferred through a closed port is dropped. Node 20 has no plainer way to free it.
  const { port1 } = new MessageChannel();
  port1.close();
  return ({ buffer, length }) => {
    if (length >= WORTHWHILE_BYTES && buffer.byteLength === length)
      port1.postMessage(null, [buffer as ArrayBuffer]);
  };
}

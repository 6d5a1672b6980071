// Hands content to a writer chunk by chunk, with a progress bar.
import { affordableWorkers } from '../config/cgroup.js';
import type { Engine } from '../content/engine.js';
import { PARALLEL_FROM_BYTES, render } from '../content/parallel/render.js';
import { CHUNK_BYTES } from '../content/parallel/ring.js';
import type { Content } from '../content/recipe.js';
import { withSteps } from './progress.js';
import type { Terminal } from './terminal.js';

/** The content in order. A chunk lasts until the next is asked for. */
type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export function* chunksOf(content: Content): Generator<Buffer> {
  for (let index = 0; index * CHUNK_BYTES < content.size; index++) yield render(content, 0, index);
}

/** How many cores help to make a file of this size. */
export function spareCoresFor(bytes: number): number {
  return bytes < PARALLEL_FROM_BYTES ? 0 : affordableWorkers() - 1;
}

/** A file's chunks are made on every core. A pipe's are not, because its reader needs one. */
export async function chunksForFile(engine: Engine, content: Content): Promise<Chunks> {
  const spareCores = spareCoresFor(content.size);
  if (spareCores === 0) return chunksOf(content);
  const { Renderers } = await import('../content/parallel/renderers.js');
  return new Renderers(engine).chunksOf(content, 0, () => spareCores);
}

export function pour(
  terminal: Terminal,
  { size }: Content,
  chunks: Chunks,
  write: (chunk: Buffer, offset: number) => Promise<void>,
): Promise<void> {
  return withSteps(terminal, size, async (step) => {
    let offset = 0;
    for await (const chunk of chunks) {
      await write(chunk, offset);
      offset += chunk.length;
      await step(chunk.length);
    }
  });
}

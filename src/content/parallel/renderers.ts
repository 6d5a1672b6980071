import { setImmediate } from 'node:timers/promises';
import { Thread } from '../../runtime/thread.js';
import type { Engine } from '../engine.js';
import type { Content } from '../recipe.js';
import type { RenderCalls, RenderData } from './render-thread.js';
import { MAX_HELPERS, chunkBytes, render } from './render.js';
import { CHUNK_BYTES, Ring } from './ring.js';

const WAIT_MS = 5;

/**
 * Makes one large content on several threads. The calling thread gets the chunks in order, so it alone writes, and
 * a file has no gap at any moment. It makes chunks too, whenever the next one is not ready.
 */
export class Renderers {
  private readonly ring = new Ring();
  private readonly threads: Thread<RenderCalls>[];
  /** There is one ring, so one content at a time. */
  isFree = true;

  constructor({ assets, maxBytes }: Engine) {
    const data: RenderData = { assets: assets.all, maxBytes, shared: this.ring.shared };
    this.threads = Array.from({ length: MAX_HELPERS }, () => new Thread('dist/cli/render-thread.js', data));
  }

  /**
   * The bytes from `start` on. A chunk lasts until the next is asked for. `spareCores` is asked as it goes, so cores
   * that come free are put to use.
   */
  async *chunksOf(content: Content, start: number, spareCores: () => number): AsyncGenerator<Buffer> {
    const { ring, threads } = this;
    const count = Math.ceil((content.size - start) / CHUNK_BYTES);
    const helpers: Promise<void>[] = [];
    let failure: unknown;
    this.isFree = false;
    ring.reset(count);
    try {
      for (let index = 0; index < count; index++) {
        while (helpers.length < Math.min(spareCores(), MAX_HELPERS)) {
          const helping = threads[helpers.length]!.run((remote) => remote.help(content.spec, start));
          helpers.push(helping.catch((error: unknown) => void (failure = error)));
        }
        let own: Buffer | undefined;
        while (!own && !ring.has(index)) {
          const claimed = ring.claim();
          if (claimed === index) own = render(content, start, index);
          else if (claimed !== undefined) ring.put(claimed, render(content, start, claimed));
          else if (!ring.has(index, WAIT_MS)) await setImmediate();
          if (failure) throw failure;
        }
        yield own ?? ring.slot(index, chunkBytes(content, start, index));
        ring.release();
      }
    } finally {
      ring.stop();
      void Promise.all(helpers).then(() => (this.isFree = true));
    }
  }
}

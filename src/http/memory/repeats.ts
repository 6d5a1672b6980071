import { LRUCache } from 'lru-cache';
import { literal } from '../../content/core/piece.js';
import type { Order } from '../../content/engine.js';
import type { Content } from '../../content/recipe.js';
import { KB, MB } from '../../units/size.js';

/** Less is made about as soon as it is looked up. */
const SIZES = { min: 4 * KB, max: 128 * KB };
const MAX_KEY_LENGTH = 500;
const KEPT_BYTES = 8 * MB;
const ENTRY_BYTES = 4 * KB;

/** The content's own function would keep its recipe alive. */
function constant(identity: string): () => string {
  return () => identity;
}

/** Keeps the bytes of small content that is asked for again and again, as a load test does. */
export class Repeats {
  /** Content that has been asked for only once is `false`: keeping its bytes would take time that it never pays back. */
  private readonly contents = new LRUCache<string, Content | false>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (content) => ENTRY_BYTES + (content ? content.size : 0),
  });

  /** What an order is kept under, if it is one to keep. */
  keyOf({ key, amount, seed }: Order): string | undefined {
    const isSmall = 'bytes' in amount && amount.bytes > SIZES.min && amount.bytes <= SIZES.max;
    return isSmall && key.length <= MAX_KEY_LENGTH ? JSON.stringify([key, amount, seed]) : undefined;
  }

  get(key: string): Content | undefined {
    return this.contents.get(key) || undefined;
  }

  note(key: string, content: Content): Content {
    if (!this.contents.has(key)) {
      this.contents.set(key, false);
      return content;
    }
    const bytes = Buffer.allocUnsafeSlow(content.size);
    content.fill(bytes, 0);
    const kept = { ...content, fill: literal(bytes).fill, identity: constant(content.identity()) };
    this.contents.set(key, kept);
    return kept;
  }
}

// V8 knows nothing of a container's limit beyond its heap, so the garbage collector is steered while a crowd is there.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MB } from '../../units/size.js';
import type { Allowance } from './allowance.js';

/** A crowd is there once this much of the budget is in use, and until half of that is. */
const CROWD = { bytes: 128 * MB, share: 1 / 4 };
/** V8 would let the heap grow to four times what is in use. This slows uploads over HTTP/2 by a third, so it holds only for a crowd. */
const CROWD_GROWTH_PERCENT = 30;
const LEAVING_MS = 200;

/** An idle process would keep its garbage, and the pages that held it, for good. */
function collectAll(): void {
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as (options: object) => void)({
    type: 'major',
    execution: 'sync',
    flavor: 'last-resort',
  });
}

export class Collector {
  private isCrowded = false;

  constructor(private readonly allowance: Allowance) {}

  follow(usedBytes: number): void {
    const crowdBytes = Math.min(CROWD.bytes, CROWD.share * this.allowance.bytes);
    if (this.isCrowded ? usedBytes > crowdBytes / 2 : usedBytes < crowdBytes) return;
    this.isCrowded = !this.isCrowded;
    // With 0, V8 chooses.
    setFlagsFromString(`--heap-growing-percent=${this.isCrowded ? CROWD_GROWTH_PERCENT : 0}`);
    if (!this.isCrowded && this.allowance.isShort) setTimeout(collectAll, LEAVING_MS).unref();
  }
}

import type { Schemas } from '../../api/schemas.js';
import type { Recipe } from '../../content/engine.js';
import { BallastError, within } from '../../errors.js';
import { GB, parseSize } from '../../units/size.js';
import type { Filesystem } from '../../volumes/capacity/filesystem.js';
import { type Room, fileFootprint } from '../../volumes/capacity/footprint.js';
import type { Offer } from '../../volumes/capacity/guard.js';
import { folderCost } from './folder-cost.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { Plan } from '../../plans/plan.js';

type Filled = NonNullable<ResolvedSpec['filled']>;

export interface FillContext {
  offer: Offer;
  filesystem: Filesystem;
  recipe: Recipe;
  /** How many folders of the job's directory exist already. */
  existingFolders: number;
  /** What the job takes besides its files and folders. */
  overhead: Room;
}

/** The largest whole number up to `max` that passes a test which all smaller ones pass too, or 0. */
function largest(max: number, passes: (n: number) => boolean): number {
  let [low, high] = [0, Math.floor(max)];
  while (low < high) {
    const middle = low + Math.ceil((high - low) / 2);
    if (passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Whole files and a rest. A rest that is too small for the kind joins the last whole file. */
function split(bytes: number, fileBytes: number, minBytes: number): Filled {
  const rest = bytes % fileBytes;
  const whole = (bytes - rest) / fileBytes;
  const joins = rest > 0 && rest < minBytes && whole > 0;
  return [
    { size: fileBytes, count: joins ? whole - 1 : whole },
    { size: joins ? fileBytes + rest : rest, count: rest > 0 ? 1 : 0 },
  ].filter(({ count }) => count > 0);
}

/** Turns a fill's target into files. What other jobs have yet to write counts as written. */
export function resolveFill(order: ResolvedSpec, fill: Schemas['Fill'], context: FillContext): Filled {
  const { offer, filesystem, recipe, overhead } = context;
  const size = (name: 'bytes' | 'leaveFree' | 'fileSize'): number | undefined =>
    fill[name] === undefined
      ? undefined
      : within(`fill.${name}`, () => parseSize(fill[name]!, order.spec.units));
  const cost = (filled: Filled): Room => {
    const { bytes, inodes } = folderCost(new Plan({ ...order, filled }), filesystem, context.existingFolders);
    return {
      bytes: filled.reduce(
        (sum, { size, count }) => sum + count * fileFootprint(filesystem, size),
        bytes + overhead.bytes,
      ),
      inodes: filled.reduce((sum, { count }) => sum + count, inodes + overhead.inodes),
    };
  };

  if (fill.inodesPercent !== undefined) {
    if (!offer.inodes) {
      throw new BallastError(
        'invalid_request',
        `fill.inodesPercent: the filesystem of ${offer.name} does not count inodes.`,
      );
    }
    const { total, used, promised } = offer.inodes;
    const budget = Math.floor((total * fill.inodesPercent) / 100) - used - promised;
    const files = (count: number): Filled =>
      count > 0 ? [{ size: size('fileSize') ?? recipe.minBytes, count }] : [];
    return files(largest(budget, (count) => cost(files(count)).inodes <= budget));
  }

  const fileBytes = size('fileSize') ?? Math.min(GB, recipe.maxBytes);
  if (fileBytes === 0) throw new BallastError('invalid_size', 'fill.fileSize: empty files fill no bytes.');
  const files = (bytes: number): Filled => split(bytes, fileBytes, recipe.minBytes);
  if (fill.bytes !== undefined) return files(size('bytes')!);

  // df rounds its percentage up, so the target is the last byte that does not pass it.
  const { usedBytes, freeBytes, promisedBytes } = offer;
  const gap =
    fill.usedPercent === undefined
      ? freeBytes - size('leaveFree')!
      : ((usedBytes + freeBytes) * fill.usedPercent) / 100 - usedBytes;
  const budget = Math.min(gap, Number.MAX_SAFE_INTEGER) - promisedBytes;
  const bytes = largest(budget, (bytes) => cost(files(bytes)).bytes <= budget);
  return bytes < recipe.minBytes ? [] : files(bytes);
}

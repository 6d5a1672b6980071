import { within } from '../../errors.js';
import type { Budget } from '../../plans/fill-target.js';
import { countFiles, fileSizeOf, filesOfFill, recipeOfFill, splitIntoFiles } from '../../plans/fill.js';
import type { FileRun, ResolvedSpec } from '../../plans/groups.js';
import { MAX_FILES } from '../../plans/plan-limits.js';
import { Plan } from '../../plans/plan.js';
import { largest } from '../../units/search.js';
import { type Room, fileFootprint } from '../../volumes/capacity/footprint.js';
import { folderCost, freedBy } from './cost.js';
import type { JobFiles } from './job-files.js';
import { actionFor } from './ownership.js';

/**
 * What the files that are already at the fill's next paths save it. One that is skipped costs nothing, and one that is
 * replaced gives its room back. `last` is the share of the final file, which may turn out not to be a whole one.
 */
async function savingsOf(
  files: JobFiles,
  resolved: ResolvedSpec,
  fileBytes: number,
  { unit, amount }: Budget,
): Promise<{ total: number; last: number; lastPath?: string }> {
  if (!files.disk.hasFolder(resolved.directory)) return { total: 0, last: 0 };
  const first = countFiles(resolved.filled!);
  const plan = new Plan({
    ...resolved,
    filled: [...resolved.filled!, { size: fileBytes, count: MAX_FILES }],
  });
  const each = { bytes: fileFootprint(files.mount.filesystem, fileBytes), inodes: 1 }[unit];
  let total = 0;
  for (let count = 1; ; count++) {
    await files.yieldIfDue();
    const { path } = plan.file(first + count - 1)!;
    const stats = files.disk.stat(path);
    const last = !stats ? 0 : actionFor(files, stats) === 'overwrite' ? freedBy(stats)[unit] : each;
    total += last;
    if (count * each - total > amount || count === MAX_FILES || !plan.hasUniqueNames)
      return { total, last, lastPath: path };
  }
}

/** A fill's plan, with as many more files as a budget pays for. A fill of so many `bytes` needs no budget. */
export async function extendFill(files: JobFiles, budget: Budget | undefined): Promise<ResolvedSpec> {
  const { resolved } = files.plan;
  const { filesystem } = files.mount;
  if (!budget) return { ...resolved, filled: filesOfFill(resolved, files.context.engine) };
  const recipe = recipeOfFill(resolved, files.context.engine);
  const fileBytes = fileSizeOf(resolved.spec, recipe, filesystem.traits?.maxFile.bytes);
  // The last file takes whatever is left.
  if (budget.unit === 'bytes') within('fill', () => recipe.checkSizes(recipe.minBytes, recipe.maxBytes));
  if (budget.amount === 0) return resolved;

  const { unit, amount } = budget;
  const nearest = files.nearestFolder();
  const existingFolders = Math.max(files.plan.folders.count, nearest === '.' ? 0 : nearest.split('/').length);
  const withRuns = (runs: FileRun[]): ResolvedSpec => ({
    ...resolved,
    filled: [...resolved.filled!, ...runs],
  });
  const costOf = (runs: FileRun[]): number => {
    const room: Room = {
      bytes: runs.reduce((sum, { size, count }) => sum + count * fileFootprint(filesystem, size), 0),
      inodes: countFiles(runs),
    };
    return room[unit] + folderCost(new Plan(withRuns(runs)), filesystem, existingFolders, room.inodes)[unit];
  };
  const runsOf = (quantity: number): FileRun[] => {
    if (unit === 'inodes') return quantity > 0 ? [{ size: fileBytes, count: quantity }] : [];
    return quantity < recipe.minBytes ? [] : splitIntoFiles(quantity, fileBytes, recipe.minBytes);
  };
  const paidBy = (sum: number): FileRun[] =>
    runsOf(largest(sum, (quantity) => costOf(runsOf(quantity)) <= sum));

  const indexWidth = resolved.indexWidth ?? String(countFiles(paidBy(amount))).length;
  const { total, last, lastPath } = await savingsOf(files, { ...resolved, indexWidth }, fileBytes, budget);
  const extended = { ...withRuns(paidBy(amount + total)), indexWidth };
  const plan = new Plan(extended);
  const savesLast = last === 0 || (plan.count > 0 && plan.file(plan.count - 1)!.path === lastPath);
  return savesLast ? extended : { ...withRuns(paidBy(amount + total - last)), indexWidth };
}

import type { Stats } from 'node:fs';
import type { Schemas } from '../api/schemas.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { KnownFolders } from '../volumes/files/known-folders.js';
import type { Copy } from './copy.js';
import { hasBit } from './bits.js';
import { examine, readsBytes } from './examine.js';
import { type Finding, Findings, unreadable } from './findings.js';
import type { CheckProgress } from './progress.js';

/** Whether what is at a planned path is someone else's, which the job found there and left. */
export type SkipTest = (file: PlannedFile, stats: Stats | undefined) => boolean;

/** One thread's share of checking the files that a plan has. */
export async function checkFiles(
  copy: Copy,
  renamed: Uint8Array,
  progress: CheckProgress,
  wasSkipped: SkipTest | undefined,
): Promise<Schemas['Verification']> {
  const { plan, disk } = copy;
  const findings = new Findings(copy.request.reportFd);
  const folders = new KnownFolders(disk);
  const onRead = (bytes: number): void => progress.add('bytesRead', bytes);

  const verifyFile = async (file: PlannedFile): Promise<Finding | undefined> => {
    const stats = folders.has(file.folder) ? disk.stat(file.path) : undefined;
    if (wasSkipped?.(file, stats)) {
      progress.add('filesSkipped', 1);
      progress.add('bytesSkipped', file.bytes);
      return undefined;
    }
    const finding: Finding | undefined = stats?.isFile()
      ? await examine(copy, file, stats, onRead)
      : { path: file.path, problem: 'missing', expectedBytes: file.bytes };
    if (stats?.isFile() && readsBytes(copy)) findings.countRead();
    progress.add('filesChecked', 1);
    return finding;
  };

  for (const position of progress.take('cursor', plan.count)) {
    await copy.yieldIfDue();
    const file = plan.file(position);
    if (!file) continue;
    if (hasBit(renamed, position)) {
      progress.add('filesChecked', 1);
      continue;
    }
    const finding = await verifyFile(file).catch((error: unknown) => {
      progress.add('filesChecked', 1);
      return unreadable(file.path, file.bytes, error);
    });
    if (finding) findings.add(finding);
  }
  return findings.finish();
}

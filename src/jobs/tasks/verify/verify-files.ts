import type { Schemas } from '../../../api/schemas.js';
import type { PlannedFile } from '../../../plans/planned-file.js';
import { KnownFolders } from '../../../volumes/files/known-folders.js';
import type { Progress } from '../../records/progress.js';
import type { JobFiles } from '../job-files.js';
import { wasSkipped } from '../ownership.js';
import { hasBit } from './bits.js';
import { examine, readsBytes } from './examine.js';
import { type CheckOptions, type Finding, Findings, unreadable } from './findings.js';

/** One thread's share of checking the files that a plan has. */
export async function verifyFiles(
  files: JobFiles,
  progress: Progress,
  { renamed, reportFd }: CheckOptions,
): Promise<Schemas['Verification']> {
  files.assertSameAssets();
  const { plan, disk, record } = files;
  const findings = new Findings(reportFd);
  const folders = new KnownFolders(disk);
  const onRead = (bytes: number): void => progress.add('bytesWritten', bytes);

  const verifyFile = async (file: PlannedFile): Promise<Finding | undefined> => {
    const stats = folders.has(file.folder) ? disk.stat(file.path) : undefined;
    if (record.check!.top === undefined && wasSkipped(files, file, stats)) {
      progress.add('filesSkipped', 1);
      progress.add('bytesSkipped', file.bytes);
      return undefined;
    }
    const finding: Finding | undefined = stats?.isFile()
      ? await examine(files, file, stats, onRead)
      : { path: file.path, problem: 'missing', expectedBytes: file.bytes };
    if (stats?.isFile() && readsBytes(files)) findings.countRead();
    progress.add('filesWritten', 1);
    return finding;
  };

  for (const position of progress.takePositions(plan.count)) {
    await files.yieldIfDue();
    const file = plan.file(position);
    if (!file) continue;
    if (hasBit(renamed, position)) {
      progress.add('filesWritten', 1);
      continue;
    }
    const finding = await verifyFile(file).catch((error: unknown) => {
      progress.add('filesWritten', 1);
      return unreadable(file.path, file.bytes, error);
    });
    if (finding) findings.add(finding);
  }
  return findings.finish();
}

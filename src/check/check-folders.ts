import { dirname } from 'node:path';
import { KnownFolders } from '../volumes/files/known-folders.js';
import { folderFaults, wrongType } from './attributes.js';
import type { Copy } from './copy.js';
import { type Fault, Findings, type Share, unreadable } from './findings.js';

/** The loss of any other folder shows in the findings about what it holds. */
function mayBeEmpty(copy: Copy, folder: string): boolean {
  for (const entry of copy.plan.entriesOf(folder))
    if (typeof entry === 'string' || (entry && copy.expectedAt(entry.index).isRequired)) return false;
  return true;
}

/** Checks that the plan's folders are there, and have what it states of them. */
export async function checkFolders(copy: Copy): Promise<Share> {
  const { plan, disk, request } = copy;
  const findings = new Findings(request);
  const known = new KnownFolders(disk);
  const faultsOf = (folder: string): Fault[] => {
    const stats = known.has(dirname(folder)) ? disk.stat(folder) : undefined;
    if (!stats) return mayBeEmpty(copy, folder) ? [{ problem: 'missingFolder' }] : [];
    const type = wrongType('folder', stats);
    const { special } = plan.extras.folders.get(folder) ?? {};
    return type ? [type] : special ? folderFaults(disk, folder, stats, special) : [];
  };
  const check = (folder: string): void => {
    let faults: Fault[];
    try {
      faults = faultsOf(folder);
    } catch (error) {
      faults = [unreadable(error)];
    }
    for (const fault of faults)
      findings.add({ path: `${folder}/`, trait: plan.extras.folders.get(folder)?.trait }, fault);
  };

  const top = request.top ?? plan.resolved.directory;
  if (top !== '.' && plan.folders.has(top)) check(top);
  for (const folder of plan.folders.downwards(undefined, top)) {
    check(folder);
    findings.share.foldersChecked++;
    await copy.yieldIfDue();
  }
  return findings.finish();
}

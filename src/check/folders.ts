import { folderFaults, wrongType } from './attributes.js';
import type { Copy } from './copy.js';
import { type Fault, type Findings, unreadable } from './findings.js';

/** The loss of any other folder shows in the findings about what it holds. */
function mayBeEmpty(copy: Copy, folder: string): boolean {
  for (const entry of copy.plan.entriesOf(folder))
    if (typeof entry === 'string' || (entry && copy.expectedAt(entry.index).isRequired)) return false;
  return true;
}

function faultsOf(copy: Copy, folder: string): Fault[] {
  const { special } = copy.plan.extras.folders.get(folder) ?? {};
  if (!special && copy.folders.has(folder)) return [];
  const stats = copy.stat(folder);
  if (!stats) return mayBeEmpty(copy, folder) ? [{ problem: 'missingFolder' }] : [];
  const type = wrongType('folder', stats);
  return type ? [type] : special ? folderFaults(copy.disk, folder, stats, special) : [];
}

/** Checks that a folder of the plan is there, and has what the plan states of it. */
export function checkFolder(copy: Copy, folder: string, findings: Findings): void {
  let faults: Fault[];
  try {
    faults = faultsOf(copy, folder);
  } catch (error) {
    faults = [unreadable(error)];
  }
  for (const fault of faults)
    findings.add({ path: `${folder}/`, trait: copy.plan.extras.folders.get(folder)?.trait }, fault);
}

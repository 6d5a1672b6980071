import { Document, isMap, isPair, isSeq, visit } from 'yaml';
import { checkCoherent } from '../plans/coherence.js';
import type { JobSpec } from '../plans/job-spec.js';
import { PlanContent } from '../plans/plan-content.js';
import { assertSound } from '../plans/plan-limits.js';
import { Plan } from '../plans/plan.js';
import { resolveSpec, writtenOut } from '../plans/resolve.js';
import { finish } from '../runtime/steps.js';
import { engineOf } from './flags.js';
import { reportWarnings } from './job-report.js';
import type { Terminal } from './terminal.js';

/** Each field, and each field of a group, takes one line. */
function yamlOf(spec: JobSpec): string {
  const document = new Document(spec, { aliasDuplicateObjects: false });
  visit(document, (key, node, path) => {
    const parent = path.at(-1);
    if (key === 'value' && (isMap(node) || isSeq(node)) && isPair(parent))
      node.flow = String(parent.key) !== 'files';
  });
  return document.toString({ lineWidth: 0 }).trimEnd();
}

/** Prints a job as a file that stands for the same files whenever it is used: to write them, to advance them or to check them. */
export async function printJob(terminal: Terminal, spec: JobSpec): Promise<number> {
  checkCoherent(spec);
  const resolved = resolveSpec(spec);
  // A fill has no files until it meets a volume.
  if (!spec.fill) {
    const plan = new Plan(resolved);
    assertSound(plan);
    const content = new PlanContent(plan, await engineOf(terminal.env));
    finish(content.check());
    reportWarnings(terminal, finish(content.warnings()));
  }
  const printed = writtenOut(resolved);
  terminal.report(printed, yamlOf(printed));
  return 0;
}

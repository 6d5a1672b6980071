import { endOfGeneration } from './attributes.js';
import type { JobSpec } from './job-spec.js';
import type { Plan } from './plan.js';
import { isShareGroup } from './presets.js';

/** What a job asks for in vain: such as options that no group takes. */
export function planWarnings({ spec, resolved, groups, generation }: Plan): string[] {
  const unused = Object.keys(spec.content ?? {})
    .filter(
      (option) => groups.length > 0 && groups.every(({ parameters }) => parameters[option] === undefined),
    )
    .map((option) => `content.${option} has no effect, because no group's kind takes it.`);
  const fileless = (resolved.spec.files ?? [])
    .flatMap((group, i) => (isShareGroup(group) ? [] : `files[${i}]`))
    .filter((name) => spec.totalSize !== undefined && !groups.some(({ where }) => where === name))
    .map((name) => `${name} gets no file, because its weight is too small for this totalSize.`);
  const { times } = resolved;
  const isAhead = spec.changes && endOfGeneration(times!, Math.max(1, generation)) > Date.now() / 1000;
  const ahead =
    'Each generation dates its changes after fileTimes.to, so some times lie in the future. Set fileTimes.to further back, or a shorter fileTimes.step.';
  return [...unused, ...fileless.slice(0, 1), ...(isAhead ? [ahead] : [])];
}

/** A job that is sent again as a check may still say how it writes. */
export function unusedByCheck(spec: JobSpec): string[] {
  return (['ifExists', 'rate', 'ttl', 'sync'] as const)
    .filter((field) => spec[field] !== undefined)
    .map((field) => `${field} has no effect, because a check writes nothing.`);
}

import { findKind, misnamedWarning } from '../content/kinds/registry.js';
import type { JobSpec } from './job-spec.js';
import type { Plan } from './plan.js';
import { STEP_SECONDS } from './versions.js';

/** What a job asks for in vain: such as options that no group takes, or names that promise another kind. */
export function planWarnings({ spec, resolved, groups, longestNames, generation }: Plan): string[] {
  const unused = Object.keys(spec.content ?? {})
    .filter(
      (option) => groups.length > 0 && groups.every(({ parameters }) => parameters[option] === undefined),
    )
    .map((option) => `content.${option} has no effect, because no group's kind takes it.`);
  const misnamed = groups.flatMap(({ parameters, isKindStated }, i) => {
    if (spec.name === undefined || isKindStated) return [];
    return (
      misnamedWarning(
        longestNames[i]!,
        findKind(parameters.kind).name,
        (kind) => `set content.kind to ${kind}`,
      ) ?? []
    );
  });
  const unmatched = groups
    .filter(
      ({ count, parameters }) =>
        count > 1 && !parameters.schema && 'schema' in findKind(parameters.kind).options,
    )
    .map(
      ({ where }) =>
        `${where}: each of these tables has other headers, so they cannot be read as one. Set content.schema to give them the same columns.`,
    );
  const fileless = (resolved.spec.files ?? [])
    .map((_, i) => `files[${i}]`)
    .filter((name) => spec.totalSize !== undefined && !groups.some(({ where }) => where === name))
    .map((name) => `${name} gets no file, because its weight is too small for this totalSize.`);
  const isAhead =
    spec.changes && resolved.times!.to + Math.max(1, generation) * STEP_SECONDS > Date.now() / 1000;
  const ahead = isAhead
    ? [
        'Each step gives its changed files times in the next hour after fileTimes.to, so some lie in the future. Set fileTimes.to further back.',
      ]
    : [];
  return [
    ...unused,
    ...[misnamed, unmatched, fileless].flatMap((warnings) => warnings.slice(0, 1)),
    ...ahead,
  ];
}

/** A job that is sent again as a check may still say how it writes. */
export function unusedByCheck(spec: JobSpec): string[] {
  return (['ifExists', 'rate', 'ttl', 'sync'] as const)
    .filter((field) => spec[field] !== undefined)
    .map((field) => `${field} has no effect, because a check writes nothing.`);
}

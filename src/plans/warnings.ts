import { findKind, misnamedWarning } from '../content/registry.js';
import type { Plan } from './plan.js';

/** What a job asks for in vain: options that no group takes, names that promise another kind, and tables that do not match. */
export function planWarnings({ resolved: { spec }, groups, longestNames }: Plan): string[] {
  const unused = Object.keys(spec.content ?? {})
    .filter(
      (option) => groups.length > 0 && groups.every(({ parameters }) => parameters[option] === undefined),
    )
    .map((option) =>
      groups.some(({ parameters }) => findKind(parameters.kind).options[option]?.isLaterShared)
        ? `content.${option} has no effect here. Set it in the group's own content, or set content.picture too.`
        : `content.${option} has no effect, because no group's kind takes it.`,
    );
  const misnamed = groups.flatMap(({ parameters }, i) => {
    if (spec.name === undefined || (spec.files?.[i]?.content?.kind ?? spec.content?.kind) !== undefined)
      return [];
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
  return [...unused, ...misnamed.slice(0, 1), ...unmatched.slice(0, 1)];
}

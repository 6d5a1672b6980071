import { findKind, misnamedWarning } from '../content/registry.js';
import type { Plan } from './plan.js';

/** What a job asks for in vain: options that no group takes, and names that promise another kind. */
export function planWarnings({ resolved: { spec }, groups, longestNames }: Plan): string[] {
  const unused = Object.keys(spec.content ?? {})
    .filter(
      (option) => groups.length > 0 && groups.every(({ parameters }) => parameters[option] === undefined),
    )
    .map((option) => `content.${option} has no effect, because no group's kind takes it.`);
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
  return [...unused, ...misnamed.slice(0, 1)];
}

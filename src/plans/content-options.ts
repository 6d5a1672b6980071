// How a job's `content` and that of a group combine into the parameters of the group's files.
import type { Schemas } from '../api/schemas.js';
import { findKind } from '../content/kinds/registry.js';
import type { Parameters } from '../content/recipe.js';
import type { Revision } from '../content/revisions.js';
import { BallastError, quote } from '../errors.js';
import type { JobSpec } from './job-spec.js';

type Content = Schemas['Content'];

function inheritedBy(own: Content, { content = {}, files }: JobSpec): Content {
  const kindOf = (group: Content = {}): string => findKind(group.kind ?? content.kind).name;
  const isJobKind = kindOf(own) === kindOf();
  const takes = (group: Content = {}, option: string): boolean => {
    const { options } = findKind(kindOf(group));
    if (!Object.hasOwn(options, option)) return false;
    // A released job may have set it for other kinds, and its files must not change. No such job has `picture` or `label`.
    if ({ pages: ['docx', 'pptx'], created: ['jpeg'] }[option]?.includes(kindOf(group)))
      return [content, group].some(({ picture, label }) => (picture ?? label) !== undefined);
    // A template is a document of one kind.
    return option !== 'template' || !content.kind || kindOf(group) === kindOf();
  };
  // An option that fits no group at all stays with the job's own kind, which then refuses it by name.
  const isStray = (option: string): boolean =>
    isJobKind && !files?.some((group) => takes(group.content, option));
  return Object.fromEntries(
    Object.entries(content).filter(([option]) => option === 'kind' || takes(own, option) || isStray(option)),
  );
}

/** A group's own `schema` takes the place of the job's `columns`, and the other way round. */
function merged(inherited: Content, own: Content): Content {
  const displaced =
    own.schema !== undefined ? { columns: undefined } : own.columns !== undefined && { schema: undefined };
  return { ...inherited, ...displaced, ...own };
}

/** `spec` has been upgraded from `revision`. */
export function parametersOf(spec: JobSpec, revision: Revision, own: Content = {}): Parameters {
  const { authors, ...options } = merged(inheritedBy(own, spec), own);
  const unfit = Array.isArray(authors) && authors.find((name) => name.includes(';'));
  if (unfit)
    throw new BallastError(
      'invalid_option',
      `authors: ${quote(unfit)} holds a semicolon, which separates names.`,
    );
  return {
    kind: spec.allocate ? 'zeros' : 'random',
    ...options,
    authors: Array.isArray(authors) ? `${authors.join(';')};` : authors,
    units: spec.units,
    revision,
  };
}

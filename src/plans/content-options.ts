// How a job's `content` and that of a group combine into the parameters of the group's files.
import type { Schemas } from '../api/schemas.js';
import { findKind } from '../content/kinds/registry.js';
import type { Parameters } from '../content/recipe.js';
import type { Revision } from '../content/revision.js';
import { BallastError, quote } from '../errors.js';
import type { JobSpec } from './job-spec.js';

type Content = Schemas['Content'];

interface Job {
  spec: JobSpec;
  revision?: Revision;
}

/** In revision 1, a group that names another kind inherits nothing, and any other inherits everything. */
function inheritedBy(own: Content, { spec, revision = 1 }: Job): Content {
  const { content = {}, files } = spec;
  if (revision === 1) return own.kind === undefined || own.kind === (content.kind ?? 'random') ? content : {};
  const kindOf = (group: Content = {}): string => findKind(group.kind ?? content.kind).name;
  const isJobKind = kindOf(own) === kindOf();
  const takes = (group: Content = {}, option: string): boolean => {
    const { options } = findKind(kindOf(group));
    if (!Object.hasOwn(options, option)) return false;
    // A released job may have set it for other kinds, and its files must not change. No such job has `picture` or `label`.
    if (options[option]!.isLaterShared)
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

export function parametersOf(job: Job, own: Content = {}): Parameters {
  const { authors, ...options } = merged(inheritedBy(own, job), own);
  const unfit = Array.isArray(authors) && authors.find((name) => name.includes(';'));
  if (unfit)
    throw new BallastError(
      'invalid_option',
      `authors: ${quote(unfit)} holds a semicolon, which separates names.`,
    );
  return {
    kind: job.spec.allocate ? 'zeros' : 'random',
    ...options,
    authors: Array.isArray(authors) ? `${authors.join(';')};` : authors,
    units: job.spec.units,
    revision: job.revision ?? 1,
  };
}

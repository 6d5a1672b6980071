// How a job's `content` and that of a group combine into the parameters of the group's files.
import type { Schemas } from '../api/schemas.js';
import { findKind, kindOfFileName } from '../content/kinds/registry.js';
import type { Parameters } from '../content/recipe.js';
import type { Revision, UpgradedJob } from '../content/revisions.js';
import { BallastError, quote } from '../errors.js';
import type { JobSpec } from './job-spec.js';

type Content = Schemas['Content'];

function inheritedBy(own: Content, { content = {}, files }: JobSpec, defaultKind: string): Content {
  const kindOf = (group: Content = {}): string => findKind(group.kind ?? content.kind ?? defaultKind).name;
  const isJobKind = kindOf(own) === kindOf();
  const takes = (group: Content = {}, option: string): boolean => {
    const { options } = findKind(kindOf(group));
    if (!Object.hasOwn(options, option)) return false;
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

/** The kind of files for which none is stated. */
function defaultKindOf({ spec: { allocate, name = '' }, namesPickKinds }: UpgradedJob): string {
  return allocate ? 'zeros' : ((namesPickKinds ? kindOfFileName(name)?.name : undefined) ?? 'random');
}

/** `job` has been upgraded from `revision`. */
export function parametersOf(job: UpgradedJob, revision: Revision, own: Content = {}): Parameters {
  const { spec } = job;
  const kind = defaultKindOf(job);
  const { authors, ...options } = merged(inheritedBy(own, spec, kind), own);
  const unfit = Array.isArray(authors) && authors.find((name) => name.includes(';'));
  if (unfit)
    throw new BallastError(
      'invalid_option',
      `authors: ${quote(unfit)} holds a semicolon, which separates names.`,
    );
  return {
    kind,
    ...options,
    authors: Array.isArray(authors) ? `${authors.join(';')};` : authors,
    units: spec.units,
    revision,
  };
}

// A revision is a version of the bytes that a spec stands for. Stored records, set URLs, manifests and job files name
// earlier ones, so each has a migration here, which turns its specs into those of the next. No other code tests the number.
import type { Schemas } from '../api/schemas.js';
import { quote } from '../errors.js';
import type { ListReading } from './assets/word-list.js';
import { invalidOption } from './core/options.js';
import type { Quirks } from './core/quirks.js';

type Options = Record<string, unknown>;
type JobSpec = Schemas['JobSpec'];
type JobContent = Schemas['Content'];

export type Revision = NonNullable<JobSpec['revision']>;

/** Newest first. */
export const REVISIONS: readonly Revision[] = [2, 1];
export const LATEST_REVISION = REVISIONS[0]!;

/** One file's spec, with the internal options that keep its bytes. */
export interface UpgradedContent {
  parameters: Options;
  quirks: Quirks;
  listReading: ListReading;
}

/** A job that has no preset, with its one internal option. */
export interface UpgradedJob {
  spec: JobSpec;
  /** `{index}` in a needle is planted as typed. */
  hasLiteralNeedle: boolean;
}

interface Migration {
  from: Revision;
  listReading: ListReading;
  content(kind: string, parameters: Options): Partial<Pick<UpgradedContent, 'parameters' | 'quirks'>>;
  job(job: UpgradedJob): UpgradedJob;
}

const FROM_1: Migration = {
  from: 1,
  listReading: 'withNotes',
  content(kind, { schema, pages, picture, label }) {
    if (kind === 'xlsx' && schema === undefined) return { quirks: { bareWorkbook: true } };
    const isPaged = (pages ?? label) !== undefined || String(picture).toLowerCase() === 'card';
    if (kind === 'pptx' && !isPaged) return { quirks: { storedTypes: true } };
    return kind === 'pdf' ? { quirks: { numberedGlyphs: true } } : {};
  },
  // A group that names another kind inherits nothing, and any other inherits everything.
  job({ spec }) {
    const { content = {}, files } = spec;
    const inherited = ({ kind, schema, columns }: JobContent = {}): JobContent =>
      kind !== undefined && kind !== (content.kind ?? 'random')
        ? {}
        : { ...content, ...(schema && { columns: undefined }), ...(columns && { schema: undefined }) };
    const groups = files?.map((group) => ({
      ...group,
      content: { ...inherited(group.content), ...group.content },
    }));
    return { spec: groups ? { ...spec, content: undefined, files: groups } : spec, hasLiteralNeedle: true };
  },
};

/** Oldest first. */
const MIGRATIONS = [FROM_1];

function migrationsFrom(revision: Revision): Migration[] {
  return MIGRATIONS.filter(({ from }) => from >= revision);
}

export function parseRevision(input: unknown): Revision {
  const revision = REVISIONS.find((revision) => String(revision) === String(input));
  if (revision) return revision;
  throw invalidOption(`${quote(input)} is not one of ${REVISIONS.toSorted().join(', ')}.`);
}

/** Today's spec for a file of a revision. */
export function upgradeContent(kind: string, parameters: Options, revision: Revision): UpgradedContent {
  const migrations = migrationsFrom(revision);
  const upgraded: UpgradedContent = {
    parameters,
    quirks: {},
    listReading: migrations[0]?.listReading ?? 'words',
  };
  for (const { content } of migrations) {
    const changes = content(kind, upgraded.parameters);
    upgraded.parameters = { ...upgraded.parameters, ...changes.parameters };
    upgraded.quirks = { ...upgraded.quirks, ...changes.quirks };
  }
  return upgraded;
}

/** Today's spec for a job of a revision. Its files' own specs still need `upgradeContent`. */
export function upgradeJob(spec: JobSpec, revision: Revision): UpgradedJob {
  const job: UpgradedJob = { spec, hasLiteralNeedle: false };
  return migrationsFrom(revision).reduce((older, { job }) => job(older), job);
}

// A revision is a version of the bytes that a spec stands for. Stored records, set URLs, manifests and job files name
// earlier ones, so each has a migration here, which turns its specs into those of the next. No other code tests the number.
import type { Schemas } from '../api/schemas.js';
import { quote } from '../errors.js';
import type { ListReading } from './assets/word-list.js';
import { invalidOption } from './core/options.js';
import type { Quirks } from './core/quirks.js';
import type { Kind } from './kinds/kind.js';
import { findKind } from './kinds/registry.js';

type Options = Record<string, unknown>;
type JobSpec = Schemas['JobSpec'];
type JobContent = Schemas['Content'];

export type Revision = NonNullable<JobSpec['revision']>;

/** Newest first. */
export const REVISIONS: readonly Revision[] = [3, 2, 1];
export const LATEST_REVISION = REVISIONS[0]!;

/** One file's spec, with the internal options that keep its bytes. */
export interface UpgradedContent {
  parameters: Options;
  quirks: Quirks;
  listReading: ListReading;
}

/** A job that has no preset, with its internal options. */
export interface UpgradedJob {
  spec: JobSpec;
  /** `{index}` in a needle is planted as typed. */
  hasLiteralNeedle: boolean;
  /** Where no kind is stated, the extension of a file's name picks it. */
  namesPickKinds: boolean;
  /** The schemas of the share preset, where they are not today's. */
  shareTables?: { staff: string; orders: string };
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
  content: (kind, given) => ({
    quirks: {
      ...(kind === 'xlsx' && given.schema === undefined && { bareWorkbook: true }),
      ...(kind === 'pptx' && given.pages === undefined && !impliesCard(given) && { storedTypes: true }),
      ...(kind === 'pdf' && { numberedGlyphs: true }),
    },
  }),
  // A group that names another kind inherits nothing, and any other inherits everything.
  job(job) {
    const { spec } = job;
    const { content = {}, files } = spec;
    const inherited = ({ kind, schema, columns }: JobContent = {}): JobContent =>
      kind !== undefined && kind !== (content.kind ?? 'random')
        ? {}
        : { ...content, ...(schema && { columns: undefined }), ...(columns && { schema: undefined }) };
    const groups = files?.map((group) => ({
      ...group,
      content: { ...inherited(group.content), ...group.content },
    }));
    return {
      ...job,
      spec: groups ? { ...spec, content: undefined, files: groups } : spec,
      hasLiteralNeedle: true,
    };
  },
};

const TABLES = ['csv', 'tsv', 'json', 'ndjson', 'xml', 'xlsx', 'parquet'];
const MEDIA = ['jpeg', 'png', 'gif', 'mp4'];
/** The kinds that a job's own option reached only together with `picture` or `label`. */
const PARTLY_REACHED = { pages: ['docx', 'pptx'], created: ['jpeg'] };

function impliesCard({ picture, label, orientation, fps, audio }: Options): boolean {
  const hasAudio = String(audio).toLowerCase() === 'true';
  return String(picture).toLowerCase() === 'card' || (label ?? orientation ?? fps) !== undefined || hasAudio;
}

/** Moves one of a job's options into the groups that it reached in revision 2. */
function movedToGroups(spec: JobSpec, option: keyof typeof PARTLY_REACHED): JobSpec {
  const { content = {}, files } = spec;
  if (content[option] === undefined || !files) return spec;
  const kindOf = (own: JobContent = {}): Kind => findKind(own.kind ?? content.kind);
  const takes = (own: JobContent = {}): boolean =>
    PARTLY_REACHED[option].includes(kindOf(own).name)
      ? [content, own].some(({ picture, label }) => (picture ?? label) !== undefined)
      : option in kindOf(own).options;
  const isTaken = files.some((group) => takes(group.content));
  const reaches = (own?: JobContent): boolean => (isTaken ? takes(own) : kindOf(own) === kindOf());
  return {
    ...spec,
    content: { ...content, [option]: undefined },
    files: files.map((group) =>
      reaches(group.content) ? { ...group, content: { [option]: content[option], ...group.content } } : group,
    ),
  };
}

const FROM_2: Migration = {
  from: 2,
  listReading: 'withNumbers',
  content(kind, given) {
    const isNoise = MEDIA.includes(kind) && !impliesCard(given);
    const isEscaped = TABLES.includes(kind) && given.escapeFormulas === undefined;
    return {
      parameters: {
        ...(isNoise && { picture: given.picture ?? 'noise' }),
        ...(isEscaped && ['csv', 'tsv'].includes(kind) && { escapeFormulas: true }),
      },
      quirks: {
        ...(isNoise && { unboundedNoise: true }),
        ...(isEscaped && { escapedSigns: true }),
        ...(kind === 'pdf' && !impliesCard(given) && { leadingZeros: true }),
        ...(kind === 'pdf' && { paddedXref: true }),
        ...(kind === 'xml' && { narrowNames: true }),
        ...(TABLES.includes(kind) && given.schema === undefined && { seededHeaders: true }),
        ...(given.schema !== undefined && { looseTypes: true }),
        ...(given.needle !== undefined && { uncheckedNeedle: true }),
      },
    };
  },
  job: (job) => ({
    ...job,
    spec: movedToGroups(movedToGroups(job.spec, 'pages'), 'created'),
    namesPickKinds: false,
    shareTables: {
      staff: 'id,name,email,phone,city,joined:date',
      orders: 'order:id(1001),customer:name,country,date,amount:decimal,paid:bool',
    },
  }),
};

/** Oldest first. */
const MIGRATIONS = [FROM_1, FROM_2];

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
  const job: UpgradedJob = { spec, hasLiteralNeedle: false, namesPickKinds: true };
  return migrationsFrom(revision).reduce((older, migration) => migration.job(older), job);
}

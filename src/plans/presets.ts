// A preset stands for a job that is written with the other fields. Set tokens and records name it, so it changes only with a revision.
import { isDeepStrictEqual } from 'node:util';
import type { Schemas } from '../api/schemas.js';
import { LATEST_REVISION, upgradeJob } from '../content/revisions.js';
import { BallastError, within } from '../errors.js';
import { parseSize, sizeLabel } from '../units/size.js';
import type { JobSpec } from './job-spec.js';
import { shareOut } from './stratified-sizes.js';

type FileGroup = Schemas['FileGroup'];

const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500];
const LADDER = [...STEPS.slice(2).map((n) => `${n}KB`), ...STEPS.map((n) => `${n}MB`), '1GB'];

const CARD = { picture: 'card' } as const;
const TABLES = {
  staff: 'id,name,email,phone,street,postcode,city,joined:date',
  orders:
    'order:id(1001),customer:company,country,placed:date,shipped:after(placed)?,status:oneOf(paid*80|open*15|refunded*5),amount:decimal',
};

type ShareRow = [weight: number, min: string, median: string, max: string, content: Schemas['Content']];

/** Of 1,000 files: how many there are of a kind, and their least, median and largest size. */
const shareRows = ({ staff, orders }: typeof TABLES): ShareRow[] => [
  [220, '12KB', '45KB', '8MB', { kind: 'docx', ...CARD }],
  [100, '8KB', '40KB', '10MB', { kind: 'xlsx', schema: orders }],
  [50, '8KB', '20KB', '1MB', { kind: 'xlsx', schema: staff }],
  [40, '40KB', '700KB', '30MB', { kind: 'pptx', ...CARD }],
  [220, '10KB', '120KB', '15MB', { kind: 'pdf', ...CARD }],
  [120, '20KB', '800KB', '8MB', { kind: 'jpeg', ...CARD }],
  [45, '8KB', '100KB', '4MB', { kind: 'png', ...CARD }],
  [45, '1KB', '25KB', '20MB', { kind: 'csv', schema: orders }],
  [90, '2KB', '20KB', '8MB', { kind: 'eml' }],
  [56, '100B', '3KB', '500KB', { kind: 'words' }],
  [12, '10KB', '1MB', '200MB', { kind: 'zip' }],
  [2, '1MB', '20MB', '500MB', { kind: 'mp4', ...CARD }],
];

const SHARE_FIELDS: JobSpec = {
  directory: 'share',
  name: '{title} {index}.{ext}',
  tree: { shape: 'natural' },
  fileTimes: { from: '2019-01-01', to: '2025-12-31' },
};

function ladder({ count, units }: JobSpec, maxBytes: number): FileGroup[] {
  const sizes = LADDER.filter((size) => parseSize(size, units) <= maxBytes);
  if (sizes.length === 0)
    throw new BallastError('invalid_size', `maxSize: the ladder starts at ${LADDER[0]}.`);
  return sizes.map((size) => ({ size, count }));
}

/** Kinds whose files would all be larger than `maxBytes` are left out. */
function share({ count, units, revision = LATEST_REVISION }: JobSpec, maxBytes: number): FileGroup[] {
  const bytesOf = (size: string): number => parseSize(size, units);
  const rows = shareRows(upgradeJob({}, revision).shareTables ?? TABLES).filter(
    ([, min]) => bytesOf(min) <= maxBytes,
  );
  if (rows.length === 0)
    throw new BallastError('invalid_size', "maxSize: a share's smallest files have 100 bytes.");
  const groups = rows.map(([weight, min, median, max, content]) => {
    const middle = Math.round(Math.sqrt(bytesOf(min) * maxBytes));
    const atMost = (size: string, bytes: number): string =>
      bytesOf(size) > bytes ? sizeLabel(bytes, units) : size;
    const isCut = bytesOf(max) > maxBytes;
    const size = { min, median: isCut ? atMost(median, middle) : median, max: atMost(max, maxBytes) };
    return { content, weight, size: { distribution: 'lognormal' as const, ...size } };
  });
  if (count === undefined) return groups;
  const counts = shareOut(
    count,
    groups.map(({ weight }) => weight),
  );
  return groups
    .map(({ content, size }, i) => ({ content, count: counts[i]!, size }))
    .filter(({ count }) => count > 0);
}

/** Whether a group is one of the share's, as in a share that has been written out. */
export function isShareGroup(group: FileGroup): boolean {
  return shareRows(TABLES).some(
    ([weight, , , , content]) => weight === group.weight && isDeepStrictEqual(content, group.content),
  );
}

/** The same job with no preset. The job's own fields take the place of the preset's. */
export function expandPreset(spec: JobSpec): JobSpec {
  const { preset, count, maxSize, ...others } = spec;
  if (!preset) return spec;
  const maxBytes = maxSize === undefined ? Infinity : within('maxSize', () => parseSize(maxSize, spec.units));
  const { units } = spec;
  if (preset === 'ladder') return { ...others, files: ladder({ count, units }, maxBytes) };
  const given = Object.entries(others).filter(([, value]) => value !== undefined);
  return {
    ...SHARE_FIELDS,
    ...Object.fromEntries(given),
    files: share({ count, units, revision: spec.revision }, maxBytes),
  };
}

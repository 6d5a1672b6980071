import { existingFolder } from '../../config/read-setting.js';
import type { Engine } from '../../content/engine.js';
import { BallastError, messageOf, quote, within } from '../../errors.js';
import { checkCoherent } from '../../plans/coherence.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { createChecker } from '../../plans/job-spec.js';
import { resolveSpec } from '../../plans/resolve.js';
import { finish } from '../../runtime/steps.js';
import { BUCKET_GRAMMAR, SET_BUCKET, specOfBucket } from '../../sets/buckets.js';
import { Sets } from '../../sets/sets.js';
import { checkCopy } from '../check-copy.js';
import { contentFlagsOf, engineOf, flagOf } from '../flags.js';
import { readJobFile } from '../job-file.js';
import { listOf } from '../job-flags.js';
import { numberOf } from '../numbers.js';
import { type Flags, type Terminal, textOf } from '../terminal.js';

const SET_URL = /^(?:.*\/v1\/sets\/)?([\w-]+)(?:\.tar|\/([^?]*))?(?:\?.*)?$/;

const BUCKET_URL = /^s3:\/\/(.*?)\/?$/;

function fieldsOfBucket(name: string): Record<string, unknown> {
  if (name === SET_BUCKET)
    throw new BallastError(
      'invalid_option',
      `--set: for the bucket ${name}, give the access key's id in place of s3://${name}.`,
    );
  try {
    return specOfBucket(name);
  } catch (error) {
    throw new BallastError('invalid_option', `--set: ${quote(name)}: ${messageOf(error)} ${BUCKET_GRAMMAR}`);
  }
}

/** The fields of a set, with the directory that the copy's files have. Its URL may go on to the set's own directory. */
async function fieldsOfSet(url: string, engine: Engine): Promise<Record<string, unknown>> {
  const bucket = BUCKET_URL.exec(url.trim())?.[1];
  if (bucket !== undefined) return fieldsOfBucket(bucket);
  const [, token, path = ''] = SET_URL.exec(url.trim()) ?? [];
  if (!token) throw new BallastError('invalid_token', `--set: ${quote(url)} is not the URL of a data set.`);
  const { resolved } = finish(new Sets(engine).open(token)).plan;
  const folder = path.replace(/\/$/, '');
  if (folder === '') return { ...resolved.spec, directory: resolved.directory };
  if ([resolved.directory, encodeURI(resolved.directory)].includes(folder))
    return { ...resolved.spec, directory: '.' };
  throw new BallastError('invalid_option', `--set: give the set's own URL, without ${quote(path)}.`);
}

function assertFlags(flags: Flags): void {
  if (flags.job !== undefined && flags.set !== undefined)
    throw new BallastError('invalid_option', 'Give --job or --set, and not both.');
  const others = ['as', 'units', ...(flags.set === undefined ? [] : ['seed', 'revision'])].filter(
    (name) => flags[name] !== undefined,
  );
  const [misplaced] = [...others, ...Object.keys(contentFlagsOf(flags))];
  if (misplaced)
    throw new BallastError(
      'invalid_option',
      `${flagOf(misplaced)} is for one file. The job or the set says what a copy's files hold.`,
    );
}

async function planOf(
  flags: Flags,
  job: Record<string, unknown> | string,
  engine: Engine,
): Promise<ResolvedSpec> {
  const fields = typeof job === 'string' ? await fieldsOfSet(job, engine) : { ...job, directory: '.' };
  const { seed, compare } = flags;
  const given = Object.entries({
    seed,
    compare,
    allow: flags.allow === undefined ? undefined : listOf(String(flags.allow)),
    generation: numberOf(flags.generation),
    revision: numberOf(flags.revision),
  });
  const spec = createChecker('JobSpec')({
    ...fields,
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
    type: 'verify',
  });
  checkCoherent(spec);
  return resolveSpec(spec);
}

/** `ballast verify DIR` with --job or --set. */
export async function verifyCopy(terminal: Terminal, flags: Flags, path: string): Promise<number> {
  assertFlags(flags);
  const job = textOf(flags, 'set') ?? (await readJobFile(textOf(flags, 'job')!, terminal));
  return verifyAgainst(terminal, flags, path, job);
}

/** `job` is a job's fields, or the address of a set. */
export async function verifyAgainst(
  terminal: Terminal,
  flags: Flags,
  path: string,
  job: Record<string, unknown> | string,
): Promise<number> {
  const volume = {
    name: path,
    path: within('The copy', () => existingFolder(path)),
  };
  const engine = await engineOf(terminal.env);
  const resolved = await planOf(flags, job, engine);
  return checkCopy(terminal, flags, engine.assets, { name: path, volume, top: '.', resolved });
}

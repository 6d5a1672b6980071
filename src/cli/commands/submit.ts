import { setTimeout as sleep } from 'node:timers/promises';
import type { Schemas } from '../../api/schemas.js';
import { readStateFolder, readToken } from '../../config/config.js';
import type { Environment } from '../../config/settings.js';
import { readTokenFile, tokenFileIn } from '../../config/token-file.js';
import { BallastError, type Problem, fromProblem, messageOf, quote } from '../../errors.js';
import { createChecker } from '../../plans/job-spec.js';
import { readJobFile } from '../job-file.js';
import { follow, reportJob, reportPlan } from '../job-report.js';
import { numberOf } from '../numbers.js';
import { type Flags, type Terminal, textOf } from '../terminal.js';

/** While it waits, the command sits out a restart of the server, which resumes the job. */
const OUTAGE_MS = 120_000;

type Job = Schemas['Job'];

function serverUrlOf(input: string): string {
  const text = input.includes('://') ? input : `http://${input}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username) {
    throw new BallastError(
      'invalid_option',
      `--url: ${quote(input)} is not a server's address, such as http://localhost:8080.`,
    );
  }
  return `${url.origin}${url.pathname.replace(/(\/v1\/(jobs|sets))?\/*$/, '')}`;
}

/** The token in the state folder is that of a server on this machine, so it goes to no other. */
async function tokenFor(server: string, env: Environment): Promise<string | undefined> {
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(server).hostname);
  return readToken(env) ?? (isLoopback ? readTokenFile(tokenFileIn(readStateFolder(env).path)) : undefined);
}

async function call<T>(url: string, init: RequestInit): Promise<T> {
  let status: number, body: unknown;
  try {
    const response = await fetch(url, init);
    [status, body] = [response.status, await response.json().catch(() => undefined)];
  } catch (error) {
    init.signal?.throwIfAborted();
    throw new BallastError(
      'server_unavailable',
      `${url} cannot be reached (${messageOf((error as Error).cause ?? error)}).`,
    );
  }
  if (body instanceof Object && status < 300 && 'filesTotal' in body) return body as T;
  if (body instanceof Object && 'code' in body && 'detail' in body) throw fromProblem(body as Problem);
  throw new BallastError('server_unavailable', `${url} answered ${status}, and not as Ballast does.`);
}

export async function submit(terminal: Terminal, flags: Flags, path: string): Promise<number> {
  const { env, signal } = terminal;
  const server = serverUrlOf(textOf(flags, 'url') ?? (env.BALLAST_URL || 'http://127.0.0.1:8080'));
  const url = `${server}/v1/jobs`;
  if (flags.set && (flags.wait || flags.dryRun || flags.idempotencyKey !== undefined)) {
    throw new BallastError(
      'invalid_option',
      '--set starts no job, so it takes no --wait, --dry-run or --idempotency-key.',
    );
  }
  const spec = createChecker('JobSpec')({
    ...(await readJobFile(path, terminal)),
    ...(flags.dryRun && { dryRun: true }),
    ...(flags.generation !== undefined && { generation: numberOf(flags.generation) }),
  });
  const token = await tokenFor(server, env);
  const key = textOf(flags, 'idempotencyKey');
  if (key !== undefined && !/^[ -~]{1,255}$/.test(key)) {
    throw new BallastError('invalid_option', '--idempotency-key takes 1 to 255 ASCII characters.');
  }
  const headers: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  const post = {
    method: 'POST',
    headers: { ...headers, 'Content-Type': 'application/json', ...(key && { 'Idempotency-Key': key }) },
    body: JSON.stringify(spec),
    signal,
  };
  if (flags.set) {
    const set = await call<Schemas['DataSet']>(`${server}/v1/sets`, post);
    const link = server + set.url.slice(set.url.lastIndexOf('/v1/sets/'));
    for (const warning of set.warnings) terminal.say(warning);
    terminal.report({ ...set, url: link }, link);
    // Scripts take all of the standard output for the URL.
    if (set.s3 && !flags.json)
      terminal.stderr.write(
        `As an S3 bucket:\n  Endpoint       ${server}\n  Bucket         ${set.s3.bucket}\n  Access key ID  ${set.s3.accessKeyId}\n  Secret key     any text, or the server's token where content needs it\n`,
      );
    return 0;
  }
  if (spec.dryRun) return reportPlan(terminal, await call(url, post));
  const job = await call<Job>(url, post);
  if (!flags.wait) {
    terminal.report(job, `Job ${job.id} is accepted: ${url}/${job.id}`);
    return 0;
  }
  const ended = await follow(terminal, job, async (waitMs) => {
    for (const endMs = performance.now() + OUTAGE_MS; ; await sleep(500, undefined, { signal })) {
      try {
        return await call<Job>(`${url}/${job.id}?wait=${terminal.stderr.isTTY ? waitMs : 5000}ms`, {
          headers,
          signal,
        });
      } catch (error) {
        if (!(error instanceof BallastError) || error.status !== 503 || performance.now() > endMs)
          throw error;
      }
    }
  });
  return reportJob(terminal, ended);
}

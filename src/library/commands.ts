// Runs the commands for a program. It is bundled as the command is, and index.ts loads it on first use.
import { Readable, Writable } from 'node:stream';
import type { Terminal } from '../cli/terminal.js';
import type { Environment } from '../config/settings.js';
import { BallastError, type ErrorCode } from '../errors.js';
import { environmentOf, refuseOthers } from './options.js';
import type { Commands, Filled, Verdict } from './types.js';

/** Runs a command that prints nothing, and gives what it would have printed with --json. */
async function resultOf<T>(
  env: Environment,
  signal: AbortSignal = new AbortController().signal,
  command: (terminal: Terminal) => Promise<number>,
): Promise<{ result: T; exitCode: number; lastMessage: string }> {
  const nowhere = new Writable({ write: (_, __, done) => done() }) as NodeJS.WriteStream;
  let [json, lastMessage] = ['', ''];
  signal.throwIfAborted();
  const exitCode = await command({
    env,
    signal,
    stdout: nowhere,
    stderr: nowhere,
    openStdin: () => Readable.from([]),
    stopCatchingSignals: () => undefined,
    say: (message) => void (lastMessage = message),
    report: (result) => void (json = JSON.stringify(result)),
  }).catch((error: unknown) => {
    signal.throwIfAborted();
    throw error;
  });
  return { result: JSON.parse(json || '{}') as T, exitCode, lastMessage };
}

export const startServer: Commands['startServer'] = async (options) =>
  (await import('./server.js')).startServer(options);

export const fill: Commands['fill'] = async (
  job,
  { volume, reserve, quota, assetsDir, remove, signal, ...others },
) => {
  refuseOthers(others);
  const { fillWith } = await import('../cli/commands/fill.js');
  const env = environmentOf({ BALLAST_RESERVE: reserve, BALLAST_ASSETS_DIR: assetsDir });
  const flags = { volume, quota: quota?.toString(), remove };
  const { result, exitCode, lastMessage } = await resultOf<Filled>(env, signal, (terminal) =>
    fillWith(terminal, flags, job),
  );
  // A test that goes on without its files would fail far from the cause.
  if (exitCode === 0 || result.verification) return result;
  throw new BallastError((result.error?.code ?? 'file_exists') as ErrorCode, lastMessage, { result });
};

export const verify: Commands['verify'] = async (folder, job, options) => {
  const { compare, allow, generation, report, assetsDir, signal, ...others } = options;
  refuseOthers(others);
  const { verifyAgainst } = await import('../cli/commands/verify-copy.js');
  const flags = {
    compare,
    allow: allow?.length ? String(allow) : undefined,
    generation: generation?.toString(),
    report,
  };
  const env = environmentOf({ BALLAST_ASSETS_DIR: assetsDir });
  return (await resultOf<Verdict>(env, signal, (terminal) => verifyAgainst(terminal, flags, folder, job)))
    .result;
};

import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../config/config.js';
import { keepToken, tokenFileIn } from '../config/token-file.js';
import { messageOf } from '../errors.js';
import { withDeadline } from '../runtime/deadline.js';
import type { Log } from '../telemetry/log.js';

const RETRY_MS = 2000;

/** The token of a server that was given none. */
export interface OwnToken {
  /** There is none while the state folder is full, read-only or hung. */
  atStart: string | undefined;
  /** It is tried for until then. It gives nothing if the server stops first. */
  eventually: Promise<string | undefined>;
}

export async function ownToken(
  { state, volumeTimeoutMs }: Config,
  log: Log,
  stopping: AbortSignal,
): Promise<OwnToken> {
  const tokenFile = tokenFileIn(state.path);
  const attempt = async (): Promise<string> => {
    const token = await keepToken(tokenFile);
    log.info({ tokenFile }, 'jobs, volumes and assets need the token that is in this file');
    return token;
  };
  const retry = async (): Promise<string | undefined> => {
    for (;;) {
      await sleep(RETRY_MS, undefined, { ref: false });
      const token = stopping.aborted ? undefined : await attempt().catch(() => undefined);
      if (token || stopping.aborted) return token;
    }
  };
  const first = attempt();
  const atStart = await withDeadline(first, volumeTimeoutMs, () => {
    throw new Error('the state folder does not answer');
  }).catch((error: unknown) => {
    log.warn(
      { stateFolder: state.path, cause: messageOf(error) },
      'no token can be kept, so jobs, volumes and assets are refused until one can, or BALLAST_TOKEN is set',
    );
    return undefined;
  });
  return { atStart, eventually: first.catch(retry) };
}

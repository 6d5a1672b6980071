import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

/** A process that has just been killed keeps its locks for a moment. */
const TRIES = 10;
const RETRY_MS = 100;

export type FlockResult = 'held' | 'taken' | 'unsupported';

function tryFlock(fd: number): Promise<FlockResult> {
  return new Promise((resolve) => {
    spawn('flock', ['-n', '3'], { stdio: ['ignore', 'ignore', 'ignore', fd] })
      .on('error', () => resolve('unsupported'))
      .on('exit', (code) => resolve(code === 0 ? 'held' : code === 1 ? 'taken' : 'unsupported'));
  });
}

/**
 * Locks an open folder against this machine's other processes, until the descriptor is closed. It writes nothing. Node
 * has no flock(2), so util-linux makes the call, and the lock stays with the descriptor when that program ends.
 */
export async function flock(fd: number): Promise<FlockResult> {
  for (let tries = 1; ; tries++) {
    const result = await tryFlock(fd);
    if (result !== 'taken' || tries === TRIES) return result;
    await sleep(RETRY_MS);
  }
}

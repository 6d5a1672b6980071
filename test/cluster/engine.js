// The Docker engine under test. All that a scenario makes there has a name of its own, and is removed again.
import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { clientOf } from '../support/client.js';
import { attempt, run, until } from '../support/programs.js';

const { engine } = inject('lab');

export const TOKEN = 'change-me';
/** Under emulation, a start takes a minute or so. */
export const START_MS = 600_000;

export const uniqueName = () => `ballast-test-${randomBytes(4).toString('hex')}`;
export const docker = async (...args) => (await run('docker', ['--host', engine.host, ...args])).trim();
export const tryDocker = (...args) => attempt('docker', ['--host', engine.host, ...args]);
export const stateOf = async (container) =>
  JSON.parse(await docker('inspect', '--format', '{{json .State}}', container));

export async function logsOf(container) {
  const { stdout, stderr } = await tryDocker('logs', container);
  return stdout + stderr;
}

async function untilState(container, check) {
  await until(
    async () => {
      const state = await stateOf(container);
      if (!state.Running)
        throw new Error(`The container ended with ${state.ExitCode}: ${await logsOf(container)}`);
      return check(state);
    },
    START_MS,
    2000,
  );
}

export const untilHealthy = (container) => untilState(container, ({ Health }) => Health.Status === 'healthy');

/** A client for the container that publishes port 8080, once that answers. `readToken` is called then. */
export async function published(container, { volume, readToken = () => TOKEN } = {}) {
  await untilState(container, () =>
    clientOf(engine.publishedUrl)
      .call('/readyz')
      .then(
        ({ status }) => status === 200,
        () => false,
      ),
  );
  return clientOf(engine.publishedUrl, await readToken(), volume);
}

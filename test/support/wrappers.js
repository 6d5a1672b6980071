// Runs Ballast through programs that change its user, its limits or what it can see.
import { rmdirSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { COMMAND, NO_EXTRA_CERTIFICATES } from './ballast.js';
import { makeCgroup } from './cgroups.js';
import { launch } from './programs.js';

/** Starts the command, by default the server, through another program. */
export function launchUnder(program, options, env, args = ['serve']) {
  const started = launch(program, [...options, process.execPath, COMMAND, ...args], {
    env: { ...NO_EXTRA_CERTIFICATES, PORT: '0', ...env },
  });
  onTestFinished(async () => void (await started.stop('SIGKILL')));
  return started;
}

/** As another user, in a set of process ids of its own. That user may read the checkout, wherever it is. */
export function launchAs(uid, env, args) {
  const mayRead = ['--inh-caps=+dac_read_search', '--ambient-caps=+dac_read_search'];
  const user = [
    'setpriv',
    `--reuid=${uid}`,
    `--regid=${uid}`,
    '--clear-groups',
    '--pdeathsig=KILL',
    ...mayRead,
  ];
  return launchUnder('unshare', ['--pid', '--fork', '--mount-proc', ...user], env, args);
}

/** In a cgroup of its own. `limit` is `{ memoryBytes }` or `{ cores }`. */
export function launchLimited(limit, env, args) {
  const { folder, entering } = makeCgroup(limit);
  onTestFinished(() => void rmdirSync(folder));
  return launchUnder('sh', entering, env, args);
}

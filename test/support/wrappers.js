// Runs Ballast through programs that change its user, its limits or what it can see.
import { existsSync, mkdtempSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { COMMAND } from './ballast.js';
import { launch } from './programs.js';

/** Starts the command, by default the server, through another program. */
export function launchUnder(program, options, env, args = ['serve']) {
  const started = launch(program, [...options, process.execPath, COMMAND, ...args], {
    env: { PORT: '0', ...env },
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

/** In a cgroup of its own, of either version. `limit` is `{ memoryBytes }` or `{ cores }`. */
export function launchLimited({ memoryBytes, cores }, env, args) {
  const controller = cores ? 'cpu' : 'memory';
  const isVersion2 = existsSync('/sys/fs/cgroup/cgroup.controllers');
  if (isVersion2) writeFileSync('/sys/fs/cgroup/cgroup.subtree_control', `+${controller}`);
  const own = new RegExp(`\\b${controller}\\b[^:]*:(.*)`).exec(
    readFileSync('/proc/self/cgroup', 'utf8'),
  )?.[1];
  const group = mkdtempSync(join('/sys/fs/cgroup', isVersion2 ? '' : controller + own, 'ballast-test-'));
  onTestFinished(() => void rmdirSync(group));
  const files = isVersion2
    ? { cpu: 'cpu.max', memory: 'memory.max' }
    : { cpu: 'cpu.cfs_quota_us', memory: 'memory.limit_in_bytes' };
  writeFileSync(join(group, files[controller]), String(memoryBytes ?? cores * 100_000));
  return launchUnder('sh', ['-c', 'echo $$ >"$0/cgroup.procs" && exec "$@"', group], env, args);
}

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../test/support/programs.js';
import { seconds } from './measure.js';

let servers = 0;

/** What the measures on one filesystem need. `timed` gives its work an empty `target`, and nothing left to flush. */
export function volumeTools(folder) {
  const target = join(folder, 'data');
  const envOf = () => ({
    BALLAST_VOLUMES: `bench=${folder}`,
    BALLAST_RESERVE: '1%',
    BALLAST_STATE_DIR: join(folder, `job-state-${servers++}`),
  });
  const timed = async (work) => {
    mkdirSync(target);
    await run('sync', ['-f', folder]);
    return seconds(work).finally(() => run('rm', ['-r', target]));
  };
  const write = async (server, spec) => {
    const job = await server.finish({ directory: 'data', ...spec });
    if (job.state !== 'succeeded') throw new Error(job.error.detail);
  };
  const job = (spec) => (server) => timed(() => write(server, spec));
  return { target, envOf, timed, write, job };
}

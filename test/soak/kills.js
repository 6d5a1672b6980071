// Jobs under a server that gets SIGKILL again and again: while it admits, writes, advances, resumes, verifies and removes them.
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/programs.js';
import { job } from './job.js';
import { Workload, drawsOf } from './workload.js';

const CLIENTS = 3;
const [MAX_EARLY_MS, MAX_WRITING_MS] = [300, 700];

/** Only a kill that finds a job unfinished is counted. */
async function kill(workload, count) {
  const draw = drawsOf('kills');
  const writtenBytes = () => workload.api.metric('ballast_bytes_total{destination="volume"');
  for (let kills = 0; kills < count;) {
    // Some kills come while the server is still taking up its jobs. The others wait until it writes.
    const isEarly = draw(3) === 0;
    if (!isEarly) await until(async () => (await writtenBytes()) > 0);
    await sleep(draw(isEarly ? MAX_EARLY_MS : MAX_WRITING_MS));
    const isCounted = workload.unfinishedJobs.size > 0;
    await workload.restart('SIGKILL');
    if (isCounted && ++kills % 100 === 0) console.log(`${kills} kills`, workload.counts);
  }
}

export function soakKills(count) {
  return Workload.run({ hasHttp2: false }, (workload) =>
    workload.work({ actions: { job }, clients: CLIENTS, seed: 'jobs' }, kill(workload, count)),
  );
}

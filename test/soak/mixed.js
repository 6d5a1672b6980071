// Crowds under a memory limit, and then every kind of work at once. The first 40% of the time has restarts in it. The rest has none, so that leaks can show.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { descriptorsOf, memoryOf } from '../support/ballast.js';
import { until } from '../support/programs.js';
import { soakCrowds } from './crowds.js';
import { job } from './job.js';
import { TRANSFERS } from './transfers.js';
import { Workload } from './workload.js';

const [CLIENTS, RESTARTS, PERIODS] = [12, 16, 6];

/** A transfer starts anew after a restart. A job goes on by itself. */
const ACTIONS = {
  ...Object.fromEntries(
    Object.entries(TRANSFERS).map(([name, transfer]) => [
      name,
      (workload, draw) => workload.persist(() => transfer(workload, draw)),
    ]),
  ),
  job,
};

async function restarts(workload, ms) {
  for (let i = 0; i < RESTARTS; i++) {
    await sleep(ms / RESTARTS);
    await workload.restart(i % 2 ? 'SIGKILL' : 'SIGTERM');
  }
}

/** What each server holds once it is idle. */
async function atRest({ api, servers }) {
  await until(
    async () => (await api.metric('ballast_open_streams')) + (await api.volume()).promisedBytes === 0,
  );
  await sleep(500);
  assert.equal(await api.metric('ballast_buffer_bytes'), 0, 'buffers leak');
  return servers.map(({ pid }) => ({
    descriptors: descriptorsOf(pid),
    megabytes: Math.round(memoryOf(pid, 'VmRSS')),
  }));
}

function checkSteady(samples) {
  assert(samples.at(-1).descriptors <= samples[0].descriptors + 1, 'descriptors leak');
  const peak = (some) => Math.max(...some.map(({ megabytes }) => megabytes));
  assert(peak(samples.slice(PERIODS / 2)) < 1.15 * peak(samples.slice(0, PERIODS / 2)), 'memory grows');
}

export async function soakMixed(totalMs) {
  await soakCrowds(totalMs / 200);
  await Workload.run({ hasHttp2: true }, async (workload) => {
    const work = (seed, period) => workload.work({ actions: ACTIONS, clients: CLIENTS, seed }, period);
    await work('restarts', restarts(workload, 0.4 * totalMs));
    const samples = [];
    for (let period = 0; period < PERIODS; period++) {
      await work(period, sleep((0.6 * totalMs) / PERIODS));
      const [plain, http2] = await atRest(workload);
      samples.push({ plain, http2 });
      console.log(JSON.stringify(samples.at(-1)));
    }
    for (const server of ['plain', 'http2']) checkSteady(samples.map((sample) => sample[server]));
  });
}

// Mixed work against one server. The first 40% of the time has restarts in it. The rest has none, so that leaks can show.
import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { descriptorsOf, memoryOf, serve } from '../support/ballast.js';
import { clientOf } from '../support/client.js';
import { xfs } from '../support/filesystems.js';
import { freePort, until } from '../support/programs.js';
import { ACTIONS } from './actions.js';

const [CLIENTS, RESTARTS, PERIODS] = [12, 16, 6];

let env, api, server;
const counts = Object.fromEntries(Object.keys(ACTIONS).map((name) => [name, 0]));
/** Odd while the server is being restarted. */
let epoch = 0;

/** A broken connection is excused only if a restart came in between. */
async function persist(work) {
  for (; ; await sleep(100)) {
    const before = epoch;
    try {
      return await work();
    } catch (error) {
      if (error instanceof assert.AssertionError || (before === epoch && epoch % 2 === 0)) throw error;
    }
  }
}

function drawsOf(seed) {
  let count = 0;
  return (below) => hash('sha256', `${seed} ${count++}`, 'buffer').readUIntLE(0, 6) % below;
}

async function work(period, ms) {
  const endMs = Date.now() + ms;
  const client = async (_, number) => {
    for (const draw = drawsOf(`${period} ${number}`); Date.now() < endMs;) {
      const name = Object.keys(ACTIONS)[draw(Object.keys(ACTIONS).length)];
      await (name === 'job' ? ACTIONS.job(api, draw, persist) : persist(() => ACTIONS[name](api, draw)));
      counts[name]++;
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

function checkLog() {
  assert.doesNotMatch(server.output, /"level":"(warn|error|fatal)"|Warning/);
}

async function restarts(ms) {
  for (let i = 0; i < RESTARTS; i++) {
    await sleep(ms / RESTARTS);
    epoch++;
    await server.stop(i % 2 ? 'SIGKILL' : 'SIGTERM');
    checkLog();
    server = await serve(env);
    epoch++;
  }
}

/** What the server holds once it is idle. */
async function atRest() {
  await until(
    async () => (await api.metric('ballast_open_streams')) + (await api.volume()).promisedBytes === 0,
  );
  await sleep(500);
  checkLog();
  const buffers = await api.metric('ballast_buffer_bytes');
  return {
    descriptors: descriptorsOf(server.pid),
    buffers,
    megabytes: Math.round(memoryOf(server.pid, 'VmRSS')),
  };
}

export async function soakMixed(totalMs) {
  const volume = await xfs(1000);
  env = {
    PORT: String(await freePort()),
    BALLAST_VOLUMES: `v=${volume.path}`,
    BALLAST_STATE_DIR: join(volume.path, '.ballast'),
    BALLAST_DRAIN_TIMEOUT: '1s',
  };
  [api, server] = [clientOf(`http://127.0.0.1:${env.PORT}`), await serve(env)];
  try {
    await Promise.all([work('restarts', 0.4 * totalMs), restarts(0.3 * totalMs)]);
    const samples = [];
    for (let period = 0; period < PERIODS; period++) {
      await work(period, (0.6 * totalMs) / PERIODS);
      samples.push(await atRest());
      console.log(samples.at(-1));
    }
    console.log(counts);
    assert.deepEqual(readdirSync(volume.path), ['.ballast'], 'files were left');
    assert(
      samples.every(({ buffers }) => buffers === 0),
      'buffers leak',
    );
    assert(samples.at(-1).descriptors <= samples[0].descriptors + 1, 'descriptors leak');
    const peak = (some) => Math.max(...some.map(({ megabytes }) => megabytes));
    assert(peak(samples.slice(PERIODS / 2)) < 1.15 * peak(samples.slice(0, PERIODS / 2)), 'memory grows');
  } finally {
    await server.stop('SIGKILL');
    await volume.unmount();
  }
}

// Requests a second for small downloads, beside nginx, and beside another build of Ballast if BENCH_BASELINE names one.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nginx } from '../test/support/peers.js';
import { ROOT, run } from '../test/support/programs.js';
import { BASELINE, inTurns, percentile, ratiosOf, withBaseline, withServers } from './measure.js';

const script = (name) => ['-s', join(ROOT, `bench/${name}.lua`)];
export const NEW_SEEDS = script('seeds');
const SET = { seed: 's', files: [{ size: '1KB', count: 1e8 }] };

/** For distinct files and ranges, nginx does the least that it can: it sends one file of 1 KB. */
const WORK = [
  { name: 'One URL of 1 KB', path: '/v1/content/1KB', ofNginx: 0.65 },
  { name: 'One URL of 100 KB', path: '/v1/content/100KB', ofNginx: 0.85 },
  { name: '1 KB with a new seed each time', path: '', flags: NEW_SEEDS },
  { name: 'Distinct 1 KB files of a set', flags: script('set-files'), ofNginx: 0.55, hasPlainPeer: true },
  {
    name: 'Distinct ranges of 1 KB',
    path: '/v1/content/1GB',
    flags: script('ranges'),
    ofNginx: 0.55,
    hasPlainPeer: true,
  },
];

/** `launcher` is a command that runs wrk. */
export async function perSecond(url, flags = [], launcher = []) {
  const [name, ...args] = [...launcher, 'wrk', '-t1', '-c32', '-d2s', ...flags, url];
  const output = await run(name, args);
  if (/Non-2xx/.test(output)) throw new Error(output);
  return Number(/Requests\/sec:\s*(\S+)/.exec(output)[1]);
}

export function small({ table, nodes, folder }) {
  return withServers(withBaseline(nodes), async (servers) => {
    for (const size of [1, 100]) writeFileSync(join(folder, `${size}KB`), Buffer.alloc(1024 * size, 1));
    const peer = await nginx(folder, `location /v1/content/ { alias ${folder}/; sendfile on; }`);
    try {
      // Left alone, Linux puts wrk on a server's core for seconds at a time, which takes a third off that server's rate.
      for (const { pid } of [peer, ...servers]) await run('taskset', ['-pc', 0, pid]);
      const set = await servers[0].set(SET);
      for (const { name, path = set.url, flags, ofNginx, hasPlainPeer } of WORK) {
        const rate = (server) =>
          perSecond(
            ...(hasPlainPeer && server === peer
              ? [`${peer.url}/v1/content/1KB`, []]
              : [server.url + path, flags]),
            ['taskset', '-c', 1],
          );
        const subjects = [peer, ...servers];
        await inTurns(subjects, rate, 1);
        const [nginxRates, ...rates] = await inTurns(subjects, rate);
        const ratios = (others) => nodes.map((_, i) => ratiosOf(rates[i], others(i)));
        table.add(
          `${name}: nginx's requests a second`,
          {},
          nodes.map(() => [percentile(nginxRates, 0.5)]),
        );
        table.add(
          `${name}, times nginx's rate`,
          { min: ofNginx },
          ratios(() => nginxRates),
        );
        table.add(`${name}: requests a second`, {}, rates.slice(0, nodes.length));
        if (BASELINE)
          table.add(
            `${name}, times the baseline's rate`,
            { min: 0.9 },
            ratios((i) => rates[nodes.length + i]),
          );
      }
    } finally {
      await peer.stop();
    }
  });
}

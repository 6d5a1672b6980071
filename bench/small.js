// Requests a second for small downloads, beside nginx, and beside another build of Ballast if BENCH_BASELINE names one.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listening } from '../test/support/ballast.js';
import { nginx } from '../test/support/peers.js';
import { ROOT, launch, run } from '../test/support/programs.js';
import { inTurns, percentile, withServers } from './measure.js';

export const NEW_SEEDS = ['-s', join(ROOT, 'bench/seeds.lua')];

const WORK = [
  { name: 'One URL of 1 KB', path: '/v1/content/1KB', ofNginx: 0.65, ofBaseline: 1.25 },
  { name: 'One URL of 100 KB', path: '/v1/content/100KB', ofNginx: 0.85, ofBaseline: 1.25 },
  { name: '1 KB with a new seed each time', path: '', flags: NEW_SEEDS, ofBaseline: 1 },
];

/** `launcher` is a command that runs wrk. */
export async function perSecond(url, flags = [], launcher = []) {
  const [name, ...args] = [...launcher, 'wrk', '-t1', '-c32', '-d2s', ...flags, url];
  const output = await run(name, args);
  if (/Non-2xx/.test(output)) throw new Error(output);
  return Number(/Requests\/sec:\s*(\S+)/.exec(output)[1]);
}

export function small({ table, nodes, folder }) {
  return withServers(nodes, async (servers) => {
    for (const size of [1, 100]) writeFileSync(join(folder, `${size}KB`), Buffer.alloc(1024 * size, 1));
    const peer = await nginx(folder, `location /v1/content/ { alias ${folder}/; sendfile on; }`);
    const { BENCH_BASELINE } = process.env;
    const launched = (BENCH_BASELINE ? nodes : []).map((node) =>
      launch(node, [join(BENCH_BASELINE, 'dist/cli/main.js'), 'serve', '--port', 0], { cwd: folder }),
    );
    try {
      const baselines = await Promise.all(launched.map((each) => listening(each)));
      // Left alone, Linux puts wrk on a server's core for seconds at a time, which takes a third off that server's rate.
      for (const { pid } of [peer, ...servers, ...launched]) await run('taskset', ['-pc', 0, pid]);
      for (const { name, path, flags, ofNginx, ofBaseline } of WORK) {
        const rate = ({ url }) => perSecond(url + path, flags, ['taskset', '-c', 1]);
        const subjects = [peer, ...servers, ...baselines];
        await inTurns(subjects, rate, 1);
        const [nginxRates, ...rates] = await inTurns(subjects, rate);
        const ratios = (others) =>
          servers.map((_, i) => rates[i].map((own, round) => own / others(i)[round]));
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
        if (BENCH_BASELINE)
          table.add(
            `${name}, times the baseline's rate`,
            { min: ofBaseline },
            ratios((i) => rates[servers.length + i]),
          );
      }
    } finally {
      await Promise.all([peer, ...launched].map((each) => each.stop()));
    }
  });
}

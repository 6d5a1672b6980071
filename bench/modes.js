// Several workers, beside one plain process on the same Node.
import { speedRatios, withServers } from './measure.js';
import { NEW_SEEDS, perSecond } from './small.js';

/** For each Node, how many times as fast a server with these settings is as one without. */
async function againstPlain(nodes, env, time) {
  const ratios = [];
  for (const node of nodes) {
    const compare = ([plain, other]) => speedRatios(() => time(plain), [other], time);
    ratios.push(...(await withServers([node, node], compare, (i) => (i === 0 ? {} : env))));
  }
  return ratios;
}

export async function modes({ table, nodes }) {
  const request = async ({ url }) => 1 / (await perSecond(url, NEW_SEEDS));
  table.add(
    "1 KB responses with 2 workers, times one process's rate",
    {},
    await againstPlain(nodes, { BALLAST_WORKERS: '2' }, request),
  );
}

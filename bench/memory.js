// Peak memory, and how time and memory grow with the size.
import { memoryOf } from '../test/support/ballast.js';
import { GIB, curlSeconds, inTurns, withServers } from './measure.js';

/** Files of many parts leave the most for the garbage collector. */
const MANY_PARTS = ['3GB.pdf', '3GB.pptx', '3GB.zip?entries=100000'];

/** One download from a fresh server. */
function download(node, name, bytes) {
  return withServers([node], async ([server]) => ({
    seconds: await curlSeconds(`${server.url}/v1/content/${name}`, bytes),
    megabytes: memoryOf(server.pid),
  }));
}

export async function memory({ table, nodes }) {
  const pairs = await inTurns(
    nodes,
    async (node) => [await download(node, '2GB', 2 * GIB), await download(node, '20GB', 20 * GIB)],
    3,
  );
  const each = (figure) => pairs.map((rounds) => rounds.map(figure));
  table.add(
    'Peak memory for 2 GiB, MB',
    { max: 150 },
    each(([small]) => small.megabytes),
  );
  table.add(
    'Peak memory for 20 GiB, MB',
    { max: 150 },
    each(([, large]) => large.megabytes),
  );
  table.add(
    'Time for 20 GiB, times that for 2 GiB',
    { max: 12 },
    each(([small, large]) => large.seconds / small.seconds),
  );
  const workbook = async (node) => (await download(node, '1GB.xlsx', GIB)).megabytes;
  table.add('Peak memory for a 1 GB workbook, MB', { max: 200 }, await inTurns(nodes, workbook, 3));
  for (const name of MANY_PARTS) {
    const megabytes = async (node) => (await download(node, name, 3 * GIB)).megabytes;
    table.add(`Peak memory for \`${name}\`, MB`, { max: 150 }, await inTurns(nodes, megabytes, 3));
  }
}

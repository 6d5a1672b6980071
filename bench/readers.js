// What streams hold: each kind at the far end of each option, and crowds of slow readers.
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KINDS } from '../dist/content/kinds/registry.js';
import { memoryOf } from '../test/support/ballast.js';
import { SCHEMAS, agedShare } from '../test/support/costly.js';
import { crowdOf } from '../test/support/crowd.js';
import { ROOT, run } from '../test/support/programs.js';
import { CHOSEN_KINDS, inTurns, seconds, withServers } from './measure.js';

const READERS = 4096;
const STAY_MS = 3000;
const KB = 1024;

async function held(table, nodes) {
  const flags = ['--expose-gc', '--no-opt', '--no-maglev', '--no-sparkplug', '--no-flush-bytecode'];
  const results = await Promise.all(
    nodes.map(async (node) => JSON.parse(await run(node, [...flags, join(ROOT, 'test/support/held.js')]))),
  );
  const most = (of, figure) =>
    results.map((all) => {
      const [worst] = all.filter((each) => each.of.startsWith(of)).sort((a, b) => figure(b) - figure(a));
      console.error(`${worst.name}: ${worst.of}`);
      return [figure(worst)];
    });
  for (const of of ['recipe', 'body']) {
    table.add(
      `The most that one ${of} holds, with an option at its limit, KB`,
      {},
      most(of, ({ heldBytes }) => heldBytes / KB),
    );
    table.add(
      `The most that a ${of} holds, times what it is counted for`,
      { max: 1 },
      most(of, ({ heldBytes, countedBytes }) => heldBytes / countedBytes),
    );
  }
}

/** Each reader has its own seed, and its own size from 1 MB to 1 GB. */
function peakOf(node, query) {
  return withServers([node], async ([server]) => {
    const sizeOf = (i) => Math.round(1e6 * 1000 ** (((i * 1531) % READERS) / READERS));
    const crowd = crowdOf(server.url, READERS, (i) => ({
      path: `/v1/content/${sizeOf(i)}?${query}&seed=${i}&rate=200B/s`,
    }));
    try {
      const answers = await crowd.answers;
      if (answers[200] !== READERS) throw new Error(`${query} got ${JSON.stringify(answers)}.`);
      await sleep(STAY_MS);
      return memoryOf(server.pid);
    } finally {
      await crowd.leave();
    }
  });
}

async function crowds(table, nodes) {
  const kinds = KINDS.filter(({ name }) => CHOSEN_KINDS?.includes(name) ?? true);
  const work = kinds.map(({ name }) => [`\`${name}\``, `kind=${name}`]);
  for (const { name } of kinds.filter(
    ({ name, options }) => options.schema && !['tsv', 'ndjson'].includes(name),
  ))
    for (const schema of ['50 mixed columns', '50 columns of text'])
      work.push([`\`${name}\` with ${schema}`, `kind=${name}&schema=${SCHEMAS[schema]}`]);
  for (const [name, query] of work)
    table.add(
      `4,096 slow readers of ${name}: peak memory, MB`,
      { max: 700 },
      await inTurns(nodes, (node) => peakOf(node, query), 1),
    );
}

const firstByte = (url) =>
  new Promise((resolve) => get(url, (response) => response.once('data', () => resolve(response.destroy()))));

async function agedSets(table, nodes) {
  for (const end of ['.tar', '/?format=changes', '/?format=sha256sum']) {
    const firstByteMs = async (server, seed) => {
      const { url } = await server.set(agedShare(seed));
      return 1000 * (await seconds(() => firstByte(server.url + url.slice(0, -1) + end)));
    };
    table.add(
      `A share of 100 million files at generation 1,000, \`${end}\`: first byte, ms`,
      { max: 1000 },
      await withServers(nodes, (servers) => inTurns(servers, firstByteMs)),
    );
  }
}

export async function readers({ table, nodes }) {
  await agedSets(table, nodes);
  await crowds(table, nodes);
  if (!CHOSEN_KINDS) await held(table, nodes);
}

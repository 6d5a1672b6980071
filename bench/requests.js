// Small responses, first bytes, and how long any one request can hold the others up.
import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { SCHEMAS } from '../test/support/costly.js';
import { run } from '../test/support/programs.js';
import { GIB, curlSeconds, inTurns, percentile, seconds, withServers } from './measure.js';

const agent = new Agent({ keepAlive: true });

/** The milliseconds until the first byte of a body. */
export async function firstByteMs(url, headers = {}) {
  const arrival = (resolve, reject) =>
    get(url, { agent, headers }, (response) => {
      if (response.statusCode >= 300) reject(new Error(`${url} answered ${response.statusCode}.`));
      response.once(
        'data',
        () => (
          resolve(),
          response.complete || Number(response.headers['content-length']) < 9999 || response.destroy()
        ),
      );
    }).on('error', reject);
  return 1000 * (await seconds(() => new Promise(arrival)));
}

/** The times of /healthz, in milliseconds, for as long as `work` lasts. */
export async function probeDuring(server, work) {
  let isDone = false;
  const working = work().finally(() => (isDone = true));
  // Its failure is met below, once the probes have stopped.
  working.catch(() => {});
  const times = [];
  for (; !isDone; await sleep(2)) times.push(await firstByteMs(`${server.url}/healthz`));
  await working;
  return times;
}

/** Options at their limits, each with the range that costs most. */
const EXTREMES = [
  ['30MB.zip?entries=100000', '0-'],
  ['1TB.zip?entries=100000', '-8000000'],
  ['50MB.xlsx?columns=2000', '0-'],
  ['50MB.json?columns=2000&dictionary=english', '0-'],
  ['50MB.csv?columns=1', '0-'],
  // Only the older revisions take a needle that so many words hold.
  ['4095MB.xlsx?columns=1&needle=ing&revision=2', '-1000000'],
  ['4095MB.docx?needle=ing&revision=2', '-1000000'],
  ['4095MB.pptx', '0-8000000'],
  ['4095MB.pptx', '-1000000'],
  ['4095MB.pdf', '-30000000'],
  ['4095MB.png', '-1000000'],
  ['50MB?dedupe=1000&block=512', '0-'],
  ['50MB?kind=depth-gauge&lineLength=20', '0-'],
  [`50MB?kind=printable&chars=${encodeURIComponent('aé中😀')}`, '0-'],
  [`1MB.docx?authors=${Array.from({ length: 1000 }, (_, i) => `Team%20${i}`)}`, '0-'],
  [
    '32GB.parquet?columns=2722',
    Array.from({ length: 100 }, (_, i) => `${32 * GIB - (i + 1) * 8e5}-${32 * GIB - (i + 1) * 8e5}`).join(),
  ],
  ['1GB.xlsx', Array.from({ length: 100 }, (_, i) => `${i * 1e7}-${i * 1e7}`).join()],
];

async function longestHoldMs(server) {
  const holds = [];
  for (const [name, range] of EXTREMES) {
    const download = () =>
      run('curl', ['-sSf', '-o', '/dev/null', '-r', range, `${server.url}/v1/content/${name}`]);
    const [rounds] = await inTurns(
      [download],
      async (work) => Math.max(...(await probeDuring(server, work))),
      3,
    );
    holds.push(percentile(rounds, 0.5));
    if (holds.at(-1) > 50) console.error(`${name.slice(0, 60)} held the server for ${holds.at(-1)} ms`);
  }
  return Math.max(...holds);
}

/** The longest wait in each of five downloads from a fresh server. With `isNew`, each has a schema that the server has not seen. */
function wideTableHolds(node, kind, schema, isNew) {
  return withServers([node], async ([server]) => {
    await curlSeconds(`${server.url}/v1/content/1KB`, 1024);
    await firstByteMs(`${server.url}/healthz`);
    const holdMs = async (_, round) => {
      const url = `${server.url}/v1/content/3GB.${kind}?schema=r${isNew ? round : 0}${schema}`;
      return Math.max(
        ...(await probeDuring(server, () =>
          run('curl', ['-sSf', '-o', '/dev/null', '-r', '-20000000', url]),
        )),
      );
    };
    return (await inTurns([server], holdMs, 5))[0];
  });
}

async function wideTables(table, nodes) {
  for (const [name, isNew] of [
    ['1,000 emails', false],
    ['1,000 emails', true],
    ['1,000 different numbers', true],
  ])
    for (const kind of ['csv', 'xlsx', 'parquet']) {
      const holds = await inTurns(nodes, (node) => wideTableHolds(node, kind, SCHEMAS[name], isNew), 1);
      table.add(
        `Longest wait behind a ${isNew ? 'new' : 'repeated'} \`${kind}\` of ${name}, ms`,
        { max: 20 },
        holds.flat(),
      );
    }
}

export async function requests({ table, nodes }) {
  await wideTables(table, nodes);
  await withServers(nodes, async (servers) => {
    const { kinds } = (await servers[0].call('/v1/kinds')).json;
    const slowestStart = async ({ url }) => {
      const times = await inTurns(
        kinds,
        ({ name }, round) => firstByteMs(`${url}/v1/content/1GB?kind=${name}&seed=${round}`),
        11,
      );
      return Math.max(...times.map((samples) => percentile(samples, 0.5)));
    };
    table.add('First byte of 1 GB, slowest kind, ms', { max: 10 }, await inTurns(servers, slowestStart, 3));

    const edgeMs = ({ url }, name, range) =>
      firstByteMs(`${url}/v1/content/${name}`, { Range: `bytes=${range}` });
    const lastOverFirst = async (server) => {
      const [first, last] = await inTurns(['0-99', '-100'], (range) => edgeMs(server, '1PB', range), 101);
      return percentile(last, 0.5) / percentile(first, 0.5);
    };
    table.add(
      'Last 100 bytes of 1 PB, times the time of the first 100',
      { max: 1.25 },
      await inTurns(servers, lastOverFirst),
    );
    const workbookMs = async (server) =>
      Math.max(await edgeMs(server, '1GB.xlsx', '0-99'), await edgeMs(server, '1GB.xlsx', '-100'));
    table.add('First or last bytes of a 1 GB workbook, ms', { max: 100 }, await inTurns(servers, workbookMs));

    const p99 = async (server) =>
      percentile(await probeDuring(server, () => curlSeconds(`${server.url}/v1/content/4GB`, 4 * GIB)), 0.99);
    table.add('`/healthz` p99 during a full-speed download, ms', { max: 25 }, await inTurns(servers, p99, 3));
    table.add(
      'Longest wait behind an option at its limit, ms',
      { max: 50 },
      await inTurns(servers, longestHoldMs, 1),
    );
    agent.destroy();
  });
}

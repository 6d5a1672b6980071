// Data sets: the time to one file, a large index, and a tar beside nginx.
import { get } from 'node:http';
import { memoryOf } from '../test/support/ballast.js';
import { run } from '../test/support/programs.js';
import {
  GIB,
  curlSeconds,
  inTurns,
  percentile,
  seconds,
  speedRatios,
  withBaseline,
  withServers,
} from './measure.js';
import { probeDuring } from './requests.js';
import { withNginxFile } from './wire.js';

const SAMPLES = 500;

async function setOn(server, files) {
  const { json } = await server.call('/v1/sets', {
    method: 'POST',
    body: JSON.stringify({ seed: 's', files }),
  });
  return server.url + json.url;
}

const download = (url) =>
  new Promise((resolve) => get(url, (response) => response.resume().on('end', resolve)));
const firstByte = (url) =>
  new Promise((resolve) => get(url, (response) => response.once('data', () => resolve(response.destroy()))));

async function fileTimeRatio(server) {
  const url = await setOn(server, [{ size: '1KB', count: 1e8 }]);
  let [inSet, own] = [0, 0];
  for (let i = 0; i < SAMPLES; i++) {
    const number = 1 + Math.floor(Math.random() * 1e8);
    inSet += await seconds(() => download(`${url}file-${String(number).padStart(9, '0')}.bin`));
    own += await seconds(() => download(`${server.url}/v1/content/1KB?seed=s/${number}`));
  }
  return inSet / own;
}

function browsing({ table, nodes }) {
  return withServers(nodes, async (servers) => {
    table.add(
      "A file of a set of 100 million, times the time of the content's own URL",
      { max: 2 },
      await inTurns(servers, fileTimeRatio),
    );
    const drawn = [{ size: { min: 1, max: '1MB', distribution: 'lognormal' }, count: 1e6 }];
    table.add(
      'Making a set of a million drawn sizes, ms',
      { max: 1000 },
      await inTurns(servers, async (server) => 1000 * (await seconds(() => setOn(server, drawn)))),
    );
    const onIndex = (measure) =>
      inTurns(servers, async (server) => measure(await setOn(server, drawn), server));
    table.add(
      'The index of a million files: first byte, ms',
      { max: 50 },
      await onIndex(async (url) => 1000 * (await seconds(() => firstByte(url)))),
    );
    table.add(
      '`/healthz` meanwhile: p99, ms',
      { max: 25 },
      await onIndex(async (url, server) =>
        percentile(await probeDuring(server, () => run('curl', ['-sSfo', '/dev/null', url])), 0.99),
      ),
    );
    table.add(
      'The index of a million files: peak memory, MB',
      { max: 200 },
      servers.map(({ pid }) => [memoryOf(pid)]),
    );
  });
}

function tar({ table, nodes, folder }) {
  const time = async (server) => {
    const url = await setOn(server, [{ size: '1MB', count: 2048 }]);
    return curlSeconds(`${url.slice(0, -1)}.tar`, 2 * GIB + 2048 * 512 + 1024);
  };
  return withServers(withBaseline(nodes), (servers) =>
    withNginxFile(servers[0], folder, async (fromNginx) =>
      table.addSpeeds(
        'A tar of 1 MB files',
        'nginx',
        { min: 0.8 },
        2,
        await speedRatios(fromNginx, servers, time),
      ),
    ),
  );
}

export async function sets(bench) {
  await browsing(bench);
  await tar(bench);
}

// Buckets, beside MinIO on tmpfs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { memoryOf } from '../test/support/ballast.js';
import { tmpfs } from '../test/support/filesystems.js';
import { minio } from '../test/support/peers.js';
import { run } from '../test/support/programs.js';
import { clientEnv } from '../test/support/s3-clients.js';
import { GIB, curlSeconds, inTurns, ratiosOf, seconds, speedRatios, withServers } from './measure.js';
import { perSecond } from './small.js';

const [SMALL, SMALL_KEYS, LARGE] = ['50kx1kb', 50_000, '1x1gb'];
const PLACES = 30;
const MANY = { files: [{ size: '4KB', count: 1e8 }] };
const SHARE = { preset: 'share', count: 1e8 };
const AGED = { changes: true, generation: 1000 };
const LAYOUTS = {
  'one folder': MANY,
  'one folder, generation 1,000': { ...MANY, ...AGED },
  '10,000 folders': { ...MANY, tree: { depth: 2, fanout: 100 } },
  '10,000 folders, generation 1,000': { ...MANY, tree: { depth: 2, fanout: 100 }, ...AGED },
  'a share': SHARE,
  'a share, generation 1,000': { ...SHARE, ...AGED },
};

async function page(url, query, headers) {
  const response = await fetch(`${url}?list-type=2&${new URLSearchParams(query)}`, { headers });
  const xml = await response.text();
  if (!response.ok) throw new Error(xml);
  const [count, token, key] = ['KeyCount', 'NextContinuationToken', 'Key'].map(
    (tag) => new RegExp(`<${tag}>(.*?)<`).exec(xml)?.[1],
  );
  return { count: Number(count), token, key };
}

async function listAll(url, expected) {
  let listed = 0;
  for (let query = {}; query;) {
    const { count, token } = await page(url, query);
    listed += count;
    query = token && { 'continuation-token': token };
  }
  if (listed !== expected) throw new Error(`${url} listed ${listed} keys, and not ${expected}.`);
}

/** MinIO gets the same buckets, which anyone may read. */
async function withMinio({ url }, work) {
  const { path, unmount } = await tmpfs(3000);
  const peer = await minio(path, 'dummy-key', 'dummy-secret');
  try {
    const env = {
      ...clientEnv({ endpoint: url }, path),
      MC_HOST_peer: peer.url.replace('//', '//dummy-key:dummy-secret@'),
    };
    for (const bucket of [SMALL, LARGE]) {
      await run('mc', ['mb', `peer/${bucket}`], { env });
      await run('mc', ['mirror', '--quiet', `b/${bucket}`, `peer/${bucket}`], { env });
      await run('mc', ['anonymous', 'set', 'download', `peer/${bucket}`], { env });
    }
    await work(peer);
  } finally {
    await peer.stop('SIGKILL');
    await unmount();
  }
}

async function besideMinio(table, servers, peer, folder) {
  const list = ({ url }) => seconds(() => listAll(`${url}/${SMALL}`, SMALL_KEYS));
  const lists = await speedRatios(() => list(peer), servers, list);
  table.add("Keys listed a second, times MinIO's", { min: 8 }, lists);
  table.addRates('Keys listed a second', SMALL_KEYS, lists);

  const script = join(folder, 'keys.lua');
  writeFileSync(
    script,
    `request = function() return wrk.format("GET", string.format("/${SMALL}/file-%05d.bin", math.random(${SMALL_KEYS}))) end`,
  );
  const rate = ({ url }) => perSecond(url, ['-s', script]);
  await inTurns([peer, ...servers], rate, 1);
  const [peerRates, ...rates] = await inTurns([peer, ...servers], rate);
  table.add(
    "GETs of distinct 1 KB objects, times MinIO's",
    { min: 3 },
    rates.map((own) => ratiosOf(own, peerRates)),
  );
  table.add('GETs of distinct 1 KB objects a second', {}, rates);
  table.add(
    'GETs of distinct 1 KB objects a second, of the peer',
    {},
    rates.map(() => peerRates),
  );

  const download = ({ url }) => curlSeconds(`${url}/${LARGE}/file-1.bin`, GIB);
  table.addSpeeds(
    'One object of 1 GiB',
    'MinIO',
    { min: 1.5 },
    1,
    await speedRatios(() => download(peer), servers, download),
  );
}

/** The times of pages that start at files all over a set, each in a folder that has not been listed before. */
async function pageTimes(server, spec) {
  const { url, s3, filesTotal } = await server.set({ seed: 'bench', ...spec });
  const headers = {
    Authorization: `AWS4-HMAC-SHA256 Credential=${s3.accessKeyId}/20200101/us-east-1/s3/aws4_request`,
  };
  const times = [];
  // The last sitemaps hold files that are left in any generation.
  const sitemaps = Math.floor(((spec.generation ? 41 / 31 : 1) * filesTotal) / 50_000);
  for (let place = 0; place < PLACES + 3; place++) {
    const number = Math.ceil(
      sitemaps * (spec.generation ? 0.3 + (0.7 * place) / (PLACES + 3) : (place + 0.5) / (PLACES + 3)),
    );
    const reader = (await fetch(`${server.url}${url}?format=sitemap&page=${number}`)).body.getReader();
    let key;
    for (let text = ''; !key; key = /<loc>(.*?)</.exec(text)?.[1].split(url)[1])
      text += Buffer.from((await reader.read()).value);
    await reader.cancel();
    times.push(
      1000 *
        (await seconds(async () => {
          const { count } = await page(
            `${server.url}/set`,
            { 'start-after': decodeURIComponent(key) },
            headers,
          );
          if (count !== 1000) throw new Error(`The page after ${key} has ${count} keys.`);
        })),
    );
  }
  return times.slice(3);
}

export async function s3({ table, nodes, folder }) {
  await withServers(nodes, async (servers) => {
    await withMinio(servers[0], (peer) => besideMinio(table, servers, peer, folder));
    for (const [name, spec] of Object.entries(LAYOUTS)) {
      const times = (await inTurns(servers, (server) => pageTimes(server, spec), 1)).flat();
      table.add(`A page of 1,000 keys of 100 million in ${name}, median, ms`, {}, times);
      table.add(
        `The slowest of ${PLACES} such pages, ms`,
        { max: 50 },
        times.map((own) => [Math.max(...own)]),
      );
    }
  });
  const megabytes = (node) =>
    withServers([node], async ([server]) => {
      await listAll(`${server.url}/10mx4kb`, 1e7);
      return memoryOf(server.pid);
    });
  table.add(
    'Peak memory while 10 million keys are listed, MB',
    { max: 200 },
    await inTurns(nodes, megabytes, 1),
  );
}

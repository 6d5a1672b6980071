// Cards, beside nginx and beside noise.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { memoryOf } from '../test/support/ballast.js';
import { GIB, curlSeconds, inTurns, percentile, seconds, speedRatios, withServers } from './measure.js';
import { firstByteMs } from './requests.js';
import { withNginxFile } from './wire.js';

/** Several downloads make up 2 GiB. A larger picture would be mostly filler. */
const BYTES = {
  jpeg: GIB / 4,
  png: GIB / 4,
  gif: GIB / 4,
  mp4: GIB / 4,
  docx: 2 * GIB,
  pptx: 2 * GIB,
  pdf: 2 * GIB,
};
const KINDS = Object.keys(BYTES);
const CARD_BY_DEFAULT = ['jpeg', 'png', 'gif', 'mp4'];
const PHOTOS = { size: '100KB', count: 10_000 };

const download = (kind) => async (server) => {
  let time = 0;
  for (let done = 0; done < 2 * GIB; done += BYTES[kind])
    time += await curlSeconds(
      `${server.url}/v1/content/${BYTES[kind]}?kind=${kind}&picture=card`,
      BYTES[kind],
    );
  return time;
};

async function slowestStart({ url }) {
  const start = (name, round) => firstByteMs(`${url}/v1/content/${name}?picture=card&seed=${round}`);
  const names = KINDS.flatMap((kind) => [`5MB.${kind}`, `100MB.${kind}`, `1GB.${kind}`]);
  return Math.max(...(await inTurns(names, start, 11)).map((samples) => percentile(samples, 0.5)));
}

async function photoJobRatio(server, folder) {
  const time = async (picture) => {
    const spec = { directory: 'photos', content: { kind: 'jpeg', picture }, files: [PHOTOS] };
    const taken = await seconds(async () => {
      const job = await server.finish(spec);
      if (job.state !== 'succeeded') throw new Error(job.error.detail);
    });
    rmSync(join(folder, 'photos'), { recursive: true });
    return taken;
  };
  return (await time('noise')) / (await time('card'));
}

export async function cards({ table, nodes, folder }) {
  const envOf = (i) => ({
    BALLAST_VOLUMES: `bench=${folder}`,
    BALLAST_RESERVE: '1%',
    BALLAST_STATE_DIR: join(folder, `cards-${i}`),
  });
  const measure = async (servers) => {
    await withNginxFile(servers[0], folder, async (fromNginx) => {
      for (const kind of KINDS) {
        const ratios = await speedRatios(fromNginx, servers, download(kind));
        const min = CARD_BY_DEFAULT.includes(kind) ? 0.75 : 0.5;
        table.addSpeeds(`\`${kind}\` with a card`, 'nginx', { min }, 2, ratios);
      }
    });
    table.add(
      'First byte with a card, slowest kind and size, ms',
      { max: 10 },
      await inTurns(servers, slowestStart, 3),
    );
    table.add(
      'Peak memory after 2 GiB of each kind with a card, MB',
      {},
      servers.map(({ pid }) => [memoryOf(pid)]),
    );
    table.add(
      'A job of 100 KB photos with cards, times its speed with noise',
      { min: 0.7 },
      await inTurns(servers, (server) => photoJobRatio(server, folder), 3),
    );
  };
  await withServers(nodes, measure, envOf);
}

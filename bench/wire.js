// Downloads over loopback to curl, beside nginx and httpbin.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { httpbin, nginx } from '../test/support/peers.js';
import { run } from '../test/support/programs.js';
import { CHOSEN_KINDS, GIB, curlSeconds, speedRatios, withBaseline, withServers } from './measure.js';

const FLOORS = [
  [1.05, 'random'],
  [1, 'zeros pattern'],
  [0.9, 'printable guids zip png json ndjson docx jpeg gif mp4 wav mp3 tar tgz gzip'],
  [0.8, 'depth-gauge xlsx pptx parquet eml'],
  [0.7, 'words csv tsv xml html log pdf'],
];
/** A larger picture would be mostly filler, and a larger PDF is rare, so several downloads make up their 2 GiB. */
const LARGEST_BYTES = { jpeg: GIB / 4, png: GIB / 4, pdf: GIB / 4 };
/** The section `cards` has what these show by default. */
const NOISY = ['jpeg', 'png', 'gif', 'mp4'];
/** The most that httpbin sends. */
const HTTPBIN_BYTES = 102_400;

/** Runs `work` with a function that times curl on a file of 2 GiB, which nginx sends from the page cache. */
export async function withNginxFile(server, folder, work) {
  const file = join(folder, 'peer.bin');
  await run('curl', ['-sSf', '-o', file, `${server.url}/v1/content/2GB`]);
  await run('sync', [file]);
  const peer = await nginx(folder, `root ${folder}; sendfile on;`);
  try {
    await work(() => curlSeconds(`${peer.url}/peer.bin`, 2 * GIB));
  } finally {
    await peer.stop();
    rmSync(file);
  }
}

export function wire({ table, nodes, folder }) {
  return withServers(withBaseline(nodes), async (servers) => {
    await withNginxFile(servers[0], folder, async (fromNginx) => {
      for (const [min, kinds] of FLOORS) {
        for (const kind of kinds.split(' ').filter((kind) => CHOSEN_KINDS?.includes(kind) ?? true)) {
          const bytes = LARGEST_BYTES[kind] ?? 2 * GIB;
          const query = `kind=${kind}${NOISY.includes(kind) ? '&picture=noise' : ''}`;
          const download = async ({ url }) => {
            let time = 0;
            for (let done = 0; done < 2 * GIB; done += bytes)
              time += await curlSeconds(`${url}/v1/content/${bytes}?${query}`, bytes);
            return time;
          };
          table.addSpeeds(
            `\`${kind}\`${NOISY.includes(kind) ? ' of noise' : ''}`,
            'nginx',
            { min },
            2,
            await speedRatios(fromNginx, servers, download),
          );
        }
      }
    });
    const peer = await httpbin();
    try {
      const bytes = ({ url }) => curlSeconds(`${url}/bytes/${HTTPBIN_BYTES}`, HTTPBIN_BYTES);
      table.add(
        "`/bytes/102400`, times httpbin's speed",
        {},
        await speedRatios(() => bytes(peer), servers.slice(0, nodes.length), bytes),
      );
    } finally {
      await peer.stop();
    }
  });
}

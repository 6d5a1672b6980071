// Downloads over loopback to curl, beside nginx and httpbin.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { httpbin, nginx } from '../test/support/peers.js';
import { run } from '../test/support/programs.js';
import { GIB, curlSeconds, speedRatios, withServers } from './measure.js';

const FLOORS = [
  [0.9, 'random zeros pattern'],
  [0.65, 'printable guids depth-gauge zip png'],
  [0.4, 'words'],
  [0.25, 'csv tsv json ndjson xlsx docx pptx pdf'],
];
/** The most that httpbin sends. */
const HTTPBIN_BYTES = 102_400;

export function wire({ table, nodes, folder }) {
  return withServers(nodes, async (servers) => {
    const file = join(folder, 'peer.bin');
    await run('curl', ['-sSf', '-o', file, `${servers[0].url}/v1/content/2GB`]);
    await run('sync', [file]);
    const peers = [await nginx(folder, `root ${folder}; sendfile on;`), await httpbin()];
    try {
      for (const [min, kinds] of FLOORS) {
        for (const kind of kinds.split(' ')) {
          const fromNginx = () => curlSeconds(`${peers[0].url}/peer.bin`, 2 * GIB);
          const ratios = await speedRatios(fromNginx, servers, ({ url }) =>
            curlSeconds(`${url}/v1/content/2GB?kind=${kind}`, 2 * GIB),
          );
          if (kind === 'random')
            table.add(
              'nginx with sendfile, 2 GiB to curl, GiB/s',
              {},
              nodes.map(() => [2 / ratios.peerSeconds]),
            );
          table.add(`\`${kind}\`, times nginx's speed`, { min }, ratios);
        }
      }
      const bytes = ({ url }) => curlSeconds(`${url}/bytes/${HTTPBIN_BYTES}`, HTTPBIN_BYTES);
      table.add(
        "`/bytes/102400`, times httpbin's speed",
        {},
        await speedRatios(() => bytes(peers[1]), servers, bytes),
      );
    } finally {
      await Promise.all(peers.map((peer) => peer.stop()));
      rmSync(file);
    }
  });
}

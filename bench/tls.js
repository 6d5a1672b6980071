// TLS and HTTP/2, beside nginx with the same certificate.
import { readFileSync, rmSync } from 'node:fs';
import { connect } from 'node:http2';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { memoryOf } from '../test/support/ballast.js';
import { certificate } from '../test/support/certificate.js';
import { nginx } from '../test/support/peers.js';
import { freePort, run } from '../test/support/programs.js';
import { GIB, curlSeconds, inTurns, speedRatios, withBaseline, withServers } from './measure.js';

const [CONNECTIONS, STREAMS_EACH] = [4, 250];

async function idleStreams(server, ca) {
  const sessions = Array.from({ length: CONNECTIONS }, () =>
    connect(server.url, { ca, maxSessionMemory: 100 }),
  );
  const answered = (session) =>
    new Promise((resolve, reject) =>
      session.request({ ':path': '/v1/content/1GB' }).on('response', resolve).on('error', reject),
    );
  await Promise.all(
    sessions.flatMap((session) => Array.from({ length: STREAMS_EACH }, () => answered(session))),
  );
  await sleep(5000);
  const megabytes = memoryOf(server.pid);
  for (const session of sessions) session.destroy();
  return megabytes;
}

export async function tls({ table, nodes, folder }) {
  const env = { ...(await certificate(folder)), BALLAST_HTTP2: 'true' };
  const [trust, file, port] = [
    ['--cacert', env.BALLAST_TLS_CERT],
    join(folder, 'peer.bin'),
    await freePort(),
  ];
  const keys = `ssl_certificate ${env.BALLAST_TLS_CERT}; ssl_certificate_key ${env.BALLAST_TLS_KEY}; ssl_protocols TLSv1.3;`;
  const peer = await nginx(
    folder,
    `listen 127.0.0.1:${port} ssl http2; ${keys} root ${folder}; sendfile on;`,
  );
  const measure = async (servers) => {
    await run('curl', ['-sSf', ...trust, '-o', file, `${servers[0].url}/v1/content/1GB`]);
    await run('sync', [file]);
    for (const [name, flag, min] of [
      ['TLS', '--http1.1', 0.9],
      ['HTTP/2', '--http2', 0.85],
    ]) {
      const download = (url) => curlSeconds(url, GIB, flag, ...trust);
      const ratios = await speedRatios(
        () => download(`https://127.0.0.1:${port}/peer.bin`),
        servers,
        ({ url }) => download(`${url}/v1/content/1GB`),
      );
      table.addSpeeds(`\`random\` over ${name}`, 'nginx', { min }, 1, ratios);
    }
    const upload = (url, flag) => curlSeconds(`${url}/v1/sink`, GIB, flag, ...trust, '-T', file);
    const ratio = async ({ url }) => (await upload(url, '--http1.1')) / (await upload(url, '--http2'));
    table.add(
      'An upload over HTTP/2, times one over HTTP/1.1 with TLS',
      { min: 0.7 },
      await inTurns(servers.slice(0, nodes.length), ratio),
    );
  };
  await withServers(withBaseline(nodes), measure, () => env).finally(peer.stop);
  rmSync(file);
  const crowd = (node) =>
    withServers(
      [node],
      ([server]) => idleStreams(server, readFileSync(env.BALLAST_TLS_CERT)),
      () => env,
    );
  table.add(
    '1,000 HTTP/2 streams that never read: peak memory, MB',
    { max: 300 },
    await inTurns(nodes, crowd, 1),
  );
}

// What a newcomer meets on a busy server, a shared link, and ten thousand slow downloads.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import * as http2 from 'node:http2';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { memoryOf } from '../test/support/ballast.js';
import { certificate } from '../test/support/certificate.js';
import { nginx } from '../test/support/peers.js';
import { freePort, launch, run } from '../test/support/programs.js';
import {
  BASELINE,
  GIB,
  curlSeconds,
  inTurns,
  percentile,
  seconds,
  withBaseline,
  withServers,
} from './measure.js';

const LOAD = 64;
const SLOW = { streams: 10_000, bytesPerSecond: 12_500, seconds: 40 };
const median = (values) => percentile(values, 0.5);
const portOf = (url) => Number(new URL(url).port);

/** Runs `work` while h2load keeps 64 downloads going: on 64 connections, or with HTTP/2 on 8. */
async function underLoad(url, work) {
  const shape = url.startsWith('https') ? ['-c', 8, '-m', LOAD / 8] : ['--h1', '-c', LOAD];
  const load = launch('h2load', [...shape, '-n', 1e6, url]);
  try {
    await sleep(700);
    const result = await work();
    if (load.hasEnded) throw new Error(`The load ended early: ${load.output}`);
    return result;
  } finally {
    await load.stop('SIGKILL');
  }
}

/** The milliseconds from opening a connection to the first byte of a response. */
async function newConnectionMs(url) {
  const { pathname, search, protocol } = new URL(url);
  const startMs = performance.now();
  if (protocol === 'https:') {
    const session = http2.connect(url, { rejectUnauthorized: false });
    await once(session.request({ ':path': pathname + search }), 'data').finally(() => session.destroy());
  } else {
    const socket = connect(portOf(url), '127.0.0.1');
    socket.write(`GET ${pathname}${search} HTTP/1.1\r\nHost: a\r\n\r\n`);
    await once(socket, 'data').finally(() => socket.destroy());
  }
  return performance.now() - startMs;
}

async function newcomerWaits(small) {
  const single = [];
  for (let i = 0; i < 31; i++) single.push(await newConnectionMs(small));
  const burst = await Promise.all(Array.from({ length: 100 }, () => newConnectionMs(small)));
  return { single: median(single), burst: Math.max(...burst) };
}

function waitsOf({ large, small }) {
  return large ? underLoad(large, () => newcomerWaits(small)) : newcomerWaits(small);
}

/** One small request on a connection that carries 16 downloads, as the responsiveness test makes it. */
async function busyConnectionMs({ large, small }) {
  const createConnection = () =>
    connectTls({ port: portOf(large), rejectUnauthorized: false, ALPNProtocols: ['h2'] });
  const session = http2.connect(large, { createConnection, settings: { initialWindowSize: 2 ** 24 } });
  await once(session, 'connect');
  session.setLocalWindowSize(2 ** 30);
  const get = (url) => session.request({ ':path': new URL(url).pathname }).on('error', () => {});
  for (let i = 0; i < 16; i++) get(large).resume();
  await sleep(500);
  const times = [];
  for (let i = 0; i < 31; i++) times.push(1000 * (await seconds(() => once(get(small), 'data'))));
  session.destroy();
  return median(times);
}

/** The seconds that each of 64 downloads of 64 MB takes, when all start together. */
async function crowdSeconds({ url }, extension) {
  const targets = Array(LOAD)
    .fill(['-o', '/dev/null', `${url}/v1/content/64MB.${extension}`])
    .flat();
  const output = await run('curl', [
    '-sSfZ',
    '--parallel-immediate',
    '--parallel-max',
    LOAD,
    '-w',
    '%{time_total}\n',
    ...targets,
  ]);
  return output.trim().split('\n').map(Number);
}

async function waits(table, nodes, folder) {
  const tls = await certificate(folder);
  const securePort = await freePort();
  const secure = `listen 127.0.0.1:${securePort} ssl http2; ssl_certificate ${tls.BALLAST_TLS_CERT}; ssl_certificate_key ${tls.BALLAST_TLS_KEY}; ssl_protocols TLSv1.3;`;
  await run('sh', ['-c', 'head -c 1G /dev/urandom > large; echo > small; sync large'], { cwd: folder });
  const peer = await nginx(folder, `root ${folder}; sendfile on; ${secure}`);
  try {
    for (const [protocol, env, peerUrl] of [
      ['HTTP/1.1', {}, peer.url],
      ['HTTP/2 over TLS', { ...tls, BALLAST_HTTP2: 'true' }, `https://127.0.0.1:${securePort}`],
    ]) {
      const measure = async (servers) => {
        const ofPeer = { large: `${peerUrl}/large`, small: `${peerUrl}/small` };
        const ofKind = (extension) =>
          servers.map(({ url }) => ({
            large: `${url}/v1/content/1GB.${extension}`,
            small: `${url}/v1/content/1`,
          }));
        const idle = ofKind('bin').map(({ small }) => ({ small }));
        const results = await inTurns([ofPeer, ...ofKind('bin'), ...ofKind('pdf'), ...idle], waitsOf, 3);
        const rows = {
          'With no load': results.slice(5),
          'nginx under 64 downloads': nodes.map(() => results[0]),
          'Under 64 downloads of `random`': results.slice(1, 3),
          'Under 64 downloads of `pdf`': results.slice(3, 5),
        };
        for (const [load, columns] of Object.entries(rows)) {
          const each = (figure) => columns.map((rounds) => rounds.map((round) => round[figure]));
          const target = (max) => (load.startsWith('Under') ? { max } : {});
          table.add(`${load}, ${protocol}: a new connection's first byte, ms`, target(5), each('single'));
          table.add('The same: the last of 100 at once, ms', target(150), each('burst'));
        }
        if (protocol === 'HTTP/1.1') return;
        const [ofNginx, ...own] = await inTurns([ofPeer, ...ofKind('bin')], busyConnectionMs, 3);
        table.add(
          'A small request on a busy HTTP/2 connection to nginx, ms',
          {},
          nodes.map(() => ofNginx),
        );
        table.add('A small request on a busy HTTP/2 connection, ms', {}, own);
      };
      await withServers(nodes, measure, () => env);
    }
  } finally {
    await peer.stop();
    rmSync(join(folder, 'large'));
  }
}

async function shares(table, nodes) {
  const measure = async (servers) => {
    for (const extension of ['bin', 'pdf']) {
      const crowds = await inTurns(servers, (server) => crowdSeconds(server, extension));
      const spreads = crowds
        .slice(0, 2)
        .map((rounds) => rounds.map((times) => Math.min(...times) / Math.max(...times)));
      table.add(
        `64 equal downloads of .${extension}: the time of the first, times that of the last`,
        { min: 0.9 },
        spreads,
      );
      if (!BASELINE) continue;
      const ones = await inTurns(servers, ({ url }) =>
        curlSeconds(`${url}/v1/content/2GB.${extension}`, 2 * GIB),
      );
      const totals = crowds.map((rounds) => rounds.map((times) => Math.max(...times)));
      for (const [name, times] of Object.entries({ 'One download': ones, 'The total of 64': totals })) {
        const ratios = nodes.map((_, i) => times[i].map((time, round) => times[i + 2][round] / time));
        table.add(`${name} of .${extension}, times the baseline's speed`, { min: 0.95 }, ratios);
      }
    }
  };
  await withServers(withBaseline(nodes), measure);
}

/** Six clients each move files of drawn sizes over one link of 100 Mbit/s for four seconds, each on a new connection. */
async function linkError(server, isUpload) {
  const bytesPerSecond = 12.5e6;
  let moved = 0;
  const startMs = performance.now();
  const client = async () => {
    while (performance.now() - startMs < 4000) {
      const bytes = 1000 + Math.floor(Math.random() * 1e6);
      const request = isUpload ? { method: 'PUT', body: Buffer.alloc(bytes) } : {};
      const { status } = await server.call(
        `${isUpload ? '/v1/sink' : `/v1/content/${bytes}`}?rate=100Mbit&link=line`,
        request,
      );
      if (status !== 200) throw new Error(`The link answered ${status}.`);
      moved += bytes;
    }
  };
  await Promise.all(Array.from({ length: 6 }, client));
  return 100 * Math.abs((1000 * moved) / (performance.now() - startMs) / bytesPerSecond - 1);
}

/** Each is timed from its headers to its end. */
async function slowCrowd([server]) {
  const bytes = SLOW.bytesPerSecond * SLOW.seconds;
  const openedMs = performance.now();
  const buffer = Buffer.alloc(2 ** 16);
  const download = (resolve, reject) => {
    let startMs;
    let received = 0;
    const callback = (length) => {
      startMs ??= performance.now();
      received += length;
    };
    connect({ port: portOf(server.url), host: '127.0.0.1', onread: { buffer, callback } })
      .on('error', reject)
      .on('end', () => {
        if (received < bytes) return reject(new Error('A download was cut, or refused.'));
        resolve({
          start: (startMs - openedMs) / 1000,
          error: 100 * Math.abs((1000 * SLOW.seconds) / (performance.now() - startMs) - 1),
        });
      })
      .write(`GET /v1/content/${bytes}?rate=100kbit HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
  };
  const downloads = await Promise.all(Array.from({ length: SLOW.streams }, () => new Promise(download)));
  const worst = (figure) => Math.max(...downloads.map((each) => each[figure]));
  return { start: worst('start'), error: worst('error'), megabytes: memoryOf(server.pid) };
}

export async function crowds({ table, nodes, folder }) {
  await waits(table, nodes, folder);
  await shares(table, nodes);
  for (const [workers, max] of [
    [1, 2],
    [2, 5],
  ]) {
    for (const direction of ['downloads', 'uploads']) {
      // The clock starts before the link does, so a first round takes the time that a new server needs to warm up.
      const errors = async (servers) =>
        (await inTurns(servers, (server) => linkError(server, direction === 'uploads'), 2)).map((rounds) =>
          rounds.slice(1),
        );
      table.add(
        `Error of a link's total as ${direction} come and go, with ${workers} worker${workers > 1 ? 's' : ''}, %`,
        { max },
        await withServers(nodes, errors, () => ({ BALLAST_WORKERS: String(workers) })),
      );
    }
  }
  const slow = await inTurns(
    nodes,
    (node) => withServers([node], slowCrowd, () => ({ BALLAST_MAX_STREAMS: '12000' })),
    1,
  );
  const each = (figure) => slow.map(([result]) => [result[figure]]);
  table.add('10,000 downloads at 100 kbit/s: the last start, seconds', { max: 30 }, each('start'));
  table.add('10,000 downloads at 100 kbit/s: the worst error, %', { max: 5 }, each('error'));
  table.add('10,000 downloads at 100 kbit/s: peak memory, MB', { max: 600 }, each('megabytes'));
}

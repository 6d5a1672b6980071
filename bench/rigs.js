// Pacing, many streams at once, and uploads.
import { rmSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { memoryOf } from '../test/support/ballast.js';
import { run, until } from '../test/support/programs.js';
import { GIB, curlSeconds, inTurns, percentile, withServers } from './measure.js';

const STREAMS = 1000;
const RATES = { '64kbit': 8000, '10Mbit': 1.25e6, '1Gbit': 1.25e8, '4Gbit': 5e8 };

function openStream({ url }, path) {
  const socket = connect(new URL(url).port, '127.0.0.1');
  socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`);
  return socket;
}

/** Each stream is 10 seconds at 1 Mbit/s, timed from its headers to its end. */
async function pacedCrowd([server]) {
  const errorOf = (resolve, reject) => {
    let [startMs, bytes] = [undefined, 0];
    openStream(server, '/v1/content/1250000?rate=1Mbit')
      .on('data', (chunk) => ((startMs ??= performance.now()), (bytes += chunk.length)))
      .on('end', () =>
        bytes < 1_250_000
          ? reject(new Error('A stream was cut.'))
          : resolve(Math.abs(10_000 / (performance.now() - startMs) - 1)),
      )
      .on('error', reject);
  };
  const errors = await Promise.all(Array.from({ length: STREAMS }, () => new Promise(errorOf)));
  return { percent: 100 * percentile(errors, 1), megabytes: memoryOf(server.pid) };
}

/** Each upload has a megabyte ready at once, which takes 8 seconds to read. */
async function uploadingCrowd([server]) {
  const body = Buffer.alloc(1e6);
  const upload = (resolve, reject) => {
    const socket = connect(new URL(server.url).port, '127.0.0.1')
      .on('error', reject)
      .on('end', resolve)
      .resume();
    socket.write(
      `PUT /v1/sink?rate=1Mbit HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n`,
    );
    socket.write(body);
  };
  await Promise.all(Array.from({ length: STREAMS }, () => new Promise(upload)));
  return memoryOf(server.pid);
}

async function idleCrowd([server]) {
  const sockets = Array.from({ length: STREAMS }, () => openStream(server, '/v1/content/1GB').pause());
  await until(async () => (await server.metric('ballast_open_streams')) === STREAMS);
  await sleep(5000);
  const megabytes = memoryOf(server.pid);
  for (const socket of sockets) socket.destroy();
  return megabytes;
}

export async function rigs({ table, nodes, folder }) {
  await withServers(nodes, async (servers) => {
    for (const [rate, bytesPerSecond] of Object.entries(RATES)) {
      const bytes = 3 * bytesPerSecond;
      const error = async ({ url }) =>
        100 * Math.abs(3 / (await curlSeconds(`${url}/v1/content/${bytes}?rate=${rate}`, bytes)) - 1);
      table.add(`Error of \`rate=${rate}\`, %`, { max: 2 }, await inTurns(servers, error, 3));
    }
    const file = join(folder, 'upload.bin');
    await run('curl', ['-sSf', '-o', file, `${servers[0].url}/v1/content/2GB`]);
    await run('sync', [file]);
    for (const [rate, bytes] of Object.entries({ '1Mbit': 375_000, '1Gbit': 375e6 })) {
      const error = async ({ url }) => {
        const answer = await run('sh', [
          '-c',
          `head -c ${bytes} '${file}' | curl -sSf -T - '${url}/v1/sink?rate=${rate}'`,
        ]);
        return 100 * Math.abs(JSON.parse(answer).bytesPerSecond / (bytes / 3) - 1);
      };
      table.add(`Error of an upload at \`rate=${rate}\`, %`, { max: 2 }, await inTurns(servers, error, 3));
    }
    for (const [route, min] of [
      ['sink', 0.8],
      ['verify/2GB', 0.6],
    ]) {
      const times = await inTurns(servers, async ({ url }) => ({
        down: await curlSeconds(`${url}/v1/content/2GB`, 2 * GIB),
        up: await curlSeconds(`${url}/v1/${route}`, 2 * GIB, '-T', file),
      }));
      const each = (figure) => times.map((rounds) => rounds.map(figure));
      const name = `\`curl -T\` to \`/v1/${route}\``;
      table.add(
        `${name}, times the download's speed`,
        { min },
        each(({ down, up }) => down / up),
      );
      table.add(
        `${name}, GiB/s`,
        {},
        each(({ up }) => 2 / up),
      );
    }
    rmSync(file);
  });
  const crowds = await inTurns(nodes, (node) => withServers([node], pacedCrowd), 1);
  table.add(
    '1,000 streams at 1 Mbit/s: the worst error, %',
    { max: 5 },
    crowds.map(([{ percent }]) => [percent]),
  );
  table.add(
    '1,000 streams at 1 Mbit/s: peak memory, MB',
    { max: 300 },
    crowds.map(([{ megabytes }]) => [megabytes]),
  );
  table.add(
    '1,000 uploads at 1 Mbit/s: peak memory, MB',
    { max: 300 },
    await inTurns(nodes, (node) => withServers([node], uploadingCrowd), 1),
  );
  table.add(
    '1,000 readers that never read: peak memory, MB',
    { max: 300 },
    await inTurns(nodes, (node) => withServers([node], idleCrowd), 1),
  );
}

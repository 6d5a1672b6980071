// Jobs on ext4 and XFS, beside fio and dd. Where they are compared, all of them sync each file before they report.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { memoryOf } from '../test/support/ballast.js';
import { xfs } from '../test/support/filesystems.js';
import { run } from '../test/support/programs.js';
import { inTurns, percentile, seconds, speedRatios, withServers } from './measure.js';
import { probeDuring } from './requests.js';

const ONE_FILE = [{ size: '2GB' }];
const MANY_FILES = [{ size: '5KB', count: 20_000 }];
const RANGE = { min: '1KB', max: '2KB', distribution: 'lognormal' };

/** What the measures on one filesystem need. */
function toolsFor(folder) {
  const target = join(folder, 'data');
  const envOf = (i) => ({
    BALLAST_VOLUMES: `bench=${folder}`,
    BALLAST_RESERVE: '1%',
    BALLAST_STATE_DIR: join(folder, `state-${i}`),
  });
  const timed = async (work) => {
    mkdirSync(target);
    await run('sync', ['-f', folder]);
    return seconds(work).finally(() => run('rm', ['-r', target]));
  };
  const write = async (server, files, sync) => {
    const job = await server.finish({ directory: 'data', files, sync });
    if (job.state !== 'succeeded') throw new Error(job.error.detail);
  };
  const job = (files) => (server) => timed(() => write(server, files));
  const fio =
    (...args) =>
    () =>
      timed(() =>
        run('fio', [
          '--name=peer',
          `--directory=${target}`,
          '--rw=write',
          '--refill_buffers',
          '--fsync_on_close=1',
          ...args,
        ]),
      );
  const dd = () =>
    timed(() => run('dd', ['if=/dev/urandom', `of=${target}/peer`, 'bs=1M', 'count=2048', 'conv=fsync']));
  return { envOf, timed, write, job, fio, dd };
}

async function oneLargeFile(table, nodes, filesystem, folder) {
  const { envOf, job, fio } = toolsFor(folder);
  const ratios = (servers) => speedRatios(fio('--size=2g', '--bs=1m'), servers, job(ONE_FILE), 3);
  table.add(
    `One 2 GiB file on ${filesystem}, times fio's speed`,
    { min: filesystem === 'ext4' ? 1.5 : 1 },
    await withServers(nodes, ratios, envOf),
  );
}

export async function disk({ table, nodes, folder }) {
  await oneLargeFile(table, nodes, 'ext4', folder);
  const other = await xfs(2600);
  await oneLargeFile(table, nodes, 'XFS', other.path).finally(other.unmount);

  const { envOf, timed, write, job, fio, dd } = toolsFor(folder);
  const smallFiles = [
    '--nrfiles=20000',
    '--filesize=5k',
    '--bs=5k',
    '--openfiles=1',
    '--file_service_type=sequential',
    '--create_on_open=1',
    '--fallocate=none',
  ];

  await withServers(
    nodes,
    async (servers) => {
      table.add(
        'One 2 GiB file, times the speed of `dd if=/dev/urandom`',
        {},
        await speedRatios(dd, servers, job(ONE_FILE), 1),
      );
      table.add(
        "20,000 files of 5 KB, times fio's speed",
        { min: 1 },
        await speedRatios(fio(...smallFiles), servers, job(MANY_FILES), 3),
      );
      const plan = async (server) => {
        const { status, json } = await server.post({ files: [{ size: RANGE, count: 1e6 }], dryRun: true });
        if (status !== 200) throw new Error(json.detail);
      };
      table.add(
        'Planning a million files of drawn sizes, seconds',
        { max: 2 },
        await inTurns(servers, (server) => seconds(() => plan(server))),
      );
    },
    envOf,
  );

  const large = (node, count) =>
    withServers(
      [node],
      async ([server]) => {
        let probes;
        const time = await timed(
          async () =>
            (probes = await probeDuring(server, () => write(server, [{ size: '1KB', count }], false))),
        );
        return { time, megabytes: memoryOf(server.pid), p99: percentile(probes, 0.99) };
      },
      envOf,
    );
  const pairs = await inTurns(nodes, async (node) => [await large(node, 1e5), await large(node, 1e6)], 1);
  const each = (figure) => pairs.map((rounds) => rounds.map(figure));
  table.add(
    'A million files of 1 KB with `sync: false`, seconds',
    {},
    each(([, many]) => many.time),
  );
  table.add(
    'A million files, times the time for 100,000',
    { max: 12 },
    each(([few, many]) => many.time / few.time),
  );
  table.add(
    'A million files, times the peak memory for 100,000',
    { max: 1.2 },
    each(([few, many]) => many.megabytes / few.megabytes),
  );
  table.add(
    'A million files: peak memory, MB',
    {},
    each(([, many]) => many.megabytes),
  );
  table.add(
    'A million files: `/healthz` p99 meanwhile, ms',
    { max: 25 },
    each(([, many]) => many.p99),
  );
}

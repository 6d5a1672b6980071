// Jobs on ext4 and XFS, beside fio and dd. Where they are compared, all of them sync each file before they report.
import { memoryOf } from '../test/support/ballast.js';
import { xfs } from '../test/support/filesystems.js';
import { run } from '../test/support/programs.js';
import { inTurns, percentile, seconds, speedRatios, withServers } from './measure.js';
import { probeDuring } from './requests.js';
import { volumeTools } from './volume.js';

const ONE_FILE = { files: [{ size: '2GB' }] };
const RANGE = { min: '1KB', max: '2KB', distribution: 'lognormal' };

/** `volumeTools`, with the peers. */
function toolsFor(folder) {
  const { target, envOf, timed, write, job } = volumeTools(folder);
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
  const measured = await withServers(nodes, ratios, envOf);
  table.addSpeeds(
    `One 2 GiB file on ${filesystem}`,
    'fio',
    { min: filesystem === 'ext4' ? 1.5 : 1 },
    2,
    measured,
  );
}

export async function disk({ table, nodes, folder }) {
  await oneLargeFile(table, nodes, 'ext4', folder);
  const other = await xfs(2600);
  await oneLargeFile(table, nodes, 'XFS', other.path).finally(other.unmount);

  const { envOf, timed, write, job, dd } = toolsFor(folder);

  await withServers(
    nodes,
    async (servers) => {
      table.add(
        'One 2 GiB file, times the speed of `dd if=/dev/urandom`',
        {},
        await speedRatios(dd, servers, job(ONE_FILE), 1),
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
            (probes = await probeDuring(server, () =>
              write(server, { files: [{ size: '1KB', count }], sync: false }),
            )),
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
    { max: 200 },
    each(([, many]) => many.megabytes),
  );
  table.add(
    'A million files: `/healthz` p99 meanwhile, ms',
    { max: 25 },
    each(([, many]) => many.p99),
  );
}

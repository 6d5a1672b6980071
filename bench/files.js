// Jobs of many small files, beside fs_mark and cp. If BENCH_BASELINE names another build, small documents and one large file beside it.
import { join } from 'node:path';
import { COMMAND } from '../test/support/ballast.js';
import { tmpfs, xfs } from '../test/support/filesystems.js';
import { run } from '../test/support/programs.js';
import {
  BASELINE,
  ROUNDS,
  inTurns,
  ratiosOf,
  seconds,
  speedRatios,
  withBaseline,
  withServers,
} from './measure.js';
import { volumeTools } from './volume.js';

const FOLDERS = 100;
const LAYOUTS = [
  { name: 'a tree', tree: { depth: 2, fanout: 10 }, ofPeer: 0.9 },
  { name: 'one folder', ofPeer: 0.6 },
];
const DOCUMENTS = { xlsx: 3, pptx: 3, parquet: 3, docx: 2, pdf: 2 };
const LARGE = ['csv', 'words', 'pdf'];
const SHARE = { preset: 'share', totalSize: '2GB', seed: 'bench', sync: false };

async function smallFiles(table, nodes, filesystem, folder, sync) {
  const { target, envOf, timed, job } = volumeTools(folder);
  const count = 100_000;
  for (const { name, tree, ofPeer } of LAYOUTS) {
    const spread = tree ? ['-D', FOLDERS, '-N', count / FOLDERS] : [];
    const flags = [
      '-d',
      target,
      '-n',
      count,
      '-s',
      5120,
      '-t',
      1,
      '-S',
      Number(sync),
      '-k',
      '-l',
      '/dev/null',
    ];
    const peer = () => timed(() => run('fs_mark', [...flags, ...spread]));
    const own = job({ files: [{ size: '5KB', count }], tree, sync });
    const ratios = await withServers(
      nodes,
      (servers) => speedRatios(peer, servers, own, sync ? 1 : ROUNDS),
      envOf,
    );
    const work = `100,000 files of 5 KB in ${name} on ${filesystem}, \`sync: ${sync}\``;
    table.add(`${work}, times fs_mark's speed`, { min: sync ? 1 : ofPeer }, ratios);
    table.addRates(`${work}, files a second`, count, ratios);
  }
}

function share(table, nodes, folder) {
  const { target, envOf, timed, write } = volumeTools(folder);
  const copy = join(folder, 'copy');
  const ratio = async (server) => {
    let own;
    let peer;
    await timed(async () => {
      own = await seconds(() => write(server, SHARE));
      peer = await seconds(() => run('cp', ['-r', target, copy]));
    });
    await run('rm', ['-r', copy]);
    return { own, peer };
  };
  const measure = async (servers) => {
    await inTurns(servers, ratio, 1);
    const results = await inTurns(servers, ratio);
    const each = (figure) => results.map((rounds) => rounds.map(figure));
    table.add(
      'A share of 2 GiB on tmpfs, times the speed of `cp -r`',
      { min: 0.5 },
      each(({ own, peer }) => peer / own),
    );
    table.add(
      'A share of 2 GiB on tmpfs, GiB/s',
      {},
      each(({ own }) => 2 / own),
    );
    table.add(
      '`cp -r` of it, GiB/s',
      {},
      each(({ peer }) => 2 / peer),
    );
  };
  return withServers(nodes, measure, envOf);
}

/** Times each build on each Node. `time` gets the index of one: first this build on every Node, and then the baseline. */
async function besideBaseline(table, nodes, { work, amount, unit, min }, time) {
  const subjects = [...withBaseline(nodes).keys()];
  await inTurns(subjects, time, 1);
  const times = await inTurns(subjects, time);
  const own = times.slice(0, nodes.length);
  table.add(
    `${work}, ${unit}`,
    {},
    own.map((rounds) => rounds.map((time) => amount / time)),
  );
  if (BASELINE)
    table.add(
      `${work}, times the baseline's speed`,
      { min },
      own.map((rounds, i) => ratiosOf(times[nodes.length + i], rounds)),
    );
}

async function byKind(table, nodes, folder) {
  const { target, envOf, timed, job } = volumeTools(folder);
  const builds = withBaseline(nodes);
  const jobs = async (servers) => {
    for (const [kind, min] of Object.entries(DOCUMENTS)) {
      const time = job({ files: [{ size: '30KB', count: 20_000 }], content: { kind }, sync: false });
      const row = {
        work: `20,000 files of 30 KB of \`${kind}\``,
        amount: 20_000,
        unit: 'files a second',
        min,
      };
      await besideBaseline(table, nodes, row, (i) => time(servers[i]));
    }
    for (const kind of LARGE) {
      const time = job({ files: [{ size: '2GB' }], content: { kind } });
      const row = { work: `One 2 GiB file of \`${kind}\` by a job`, amount: 2, unit: 'GiB/s', min: 1.4 };
      await besideBaseline(table, nodes, row, (i) => time(servers[i]));
    }
  };
  await withServers(builds, jobs, envOf);
  for (const kind of LARGE) {
    const args = ['generate', '2GB', '--kind', kind, '-o', target, '--reserve', '1%'];
    const row = { work: `One 2 GiB file of \`${kind}\` by \`generate\``, amount: 2, unit: 'GiB/s', min: 1.4 };
    await besideBaseline(table, nodes, row, (i) => {
      const { node = builds[i], command = COMMAND } = builds[i];
      return timed(() => run(node, [command, ...args]));
    });
  }
}

export async function files({ table, nodes, folder }) {
  const memory = await tmpfs(4500);
  try {
    await smallFiles(table, nodes, 'tmpfs', memory.path, false);
    await share(table, nodes, memory.path);
    await byKind(table, nodes, memory.path);
  } finally {
    await memory.unmount();
  }
  const other = await xfs(2600);
  try {
    for (const sync of [false, true]) {
      await smallFiles(table, nodes, 'ext4', folder, sync);
      await smallFiles(table, nodes, 'XFS', other.path, sync);
    }
  } finally {
    await other.unmount();
  }
}

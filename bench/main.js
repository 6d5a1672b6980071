// `npm run bench [-- section...]` prints one table. docs/performance.md gives the method.
import { cpus } from 'node:os';
import { ext4 } from '../test/support/filesystems.js';
import { find, run } from '../test/support/programs.js';
import { cards } from './cards.js';
import { crowds } from './crowds.js';
import { disk } from './disk.js';
import { files } from './files.js';
import { library } from './library.js';
import { Table } from './measure.js';
import { memory } from './memory.js';
import { migrations } from './migrations.js';
import { modes } from './modes.js';
import { readers } from './readers.js';
import { requests } from './requests.js';
import { rigs } from './rigs.js';
import { s3 } from './s3.js';
import { sets } from './sets.js';
import { small } from './small.js';
import { start } from './start.js';
import { tables } from './tables.js';
import { tls } from './tls.js';
import { wire } from './wire.js';

const SECTIONS = {
  wire,
  tables,
  cards,
  small,
  requests,
  tls,
  modes,
  memory,
  library,
  rigs,
  crowds,
  readers,
  sets,
  s3,
  migrations,
  disk,
  files,
  start,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = chosen.find((name) => !(name in SECTIONS));
if (unknown)
  throw new Error(`There is no section ${unknown}. The sections are: ${Object.keys(SECTIONS).join(', ')}.`);

const nodes = [process.execPath, find('node24')];
const versions = await Promise.all(
  nodes.map(async (node) => `Node ${(await run(node, ['-v'])).trim().slice(1)}`),
);
const table = new Table(versions);
const scratch = await ext4(5000, '-N', 1_200_000);
try {
  for (const name of chosen) await SECTIONS[name]({ table, nodes, folder: scratch.path });
} finally {
  await scratch.unmount();
}
console.log(
  `${cpus().length} cores of ${cpus()[0].model}. Each cell is a median, with the lowest and highest.\n`,
);
console.log(table.toString());
process.exitCode = table.misses > 0 ? 1 : 0;

// How long the command takes to start, beside Node with nothing to do.
import { COMMAND } from '../test/support/ballast.js';
import { run } from '../test/support/programs.js';
import { ROUNDS, inTurns, ratiosOf, seconds } from './measure.js';

const COMMANDS = [
  { args: ['--version'], max: 1.5 },
  { args: ['generate', '1KB.bin', '--force'], max: 2 },
];

export async function start({ table, nodes, folder }) {
  const timesOn = (node) =>
    inTurns(
      [['-e', 0], ...COMMANDS.map(({ args }) => [COMMAND, ...args])],
      (args) => seconds(() => run(node, args, { cwd: folder })),
      8 * ROUNDS,
    );
  const times = [];
  for (const node of nodes) times.push(await timesOn(node));
  const inMs = (i) => times.map((each) => each[i].map((time) => 1000 * time));
  table.add('`node -e 0`, ms', {}, inMs(0));
  for (const [i, { args, max }] of COMMANDS.entries()) {
    const name = `\`ballast ${args.slice(0, 2).join(' ')}\``;
    table.add(`${name}, ms`, {}, inMs(i + 1));
    table.add(
      `${name}, times the time of \`node -e 0\``,
      { max },
      times.map((each) => ratiosOf(each[i + 1], each[0])),
    );
  }
}

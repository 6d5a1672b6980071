// A drill with the command alone: steps between levels, and a hold.
import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, ballast } from '../support/ballast.js';
import { ext4, tmpfs } from '../support/filesystems.js';
import { mounted } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { launch, until } from '../support/programs.js';
import { df } from '../support/volume.js';

const argsOf = (root, percent, ...flags) => [
  'fill',
  '--volume',
  root,
  '--directory',
  'd',
  '--used-percent',
  percent,
  ...flags,
];

function started(args) {
  const command = launch(COMMAND, args);
  onTestFinished(() => command.stop('SIGKILL'));
  return command;
}

test.each([
  ['tmpfs', () => tmpfs(60), []],
  ['ext4', () => ext4(60), ['--file-size', '2MB']],
])('on %s, a fill in one directory goes up and down to each target', async (_, mount, flags) => {
  const root = await mounted(mount());
  for (const percent of [80, 92, 85, 70, 70, 90, 20]) {
    const { code } = await ballast(argsOf(root, percent, ...flags));
    expect([code, (await df(root)).percent]).toEqual([0, percent]);
  }
  expect((await ballast(argsOf(root, 10, '--dry-run'))).stderr).toContain('would be removed');
  expect(await ballast(argsOf(root, 99, '--ttl', '1h'))).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('make --reserve smaller'),
  });
  expect((await df(root)).percent).toBe(20);
  expect(await ballast(['fill', '--volume', root, '--remove'])).toMatchObject({ code: 0 });
  expect(filesIn(root)).toEqual([]);
});

test('a fill that was interrupted is not finished on the way to a lower target', async () => {
  const root = await mounted(tmpfs(60));
  const first = started(argsOf(root, 90, '--rate', '2MB', '--file-size', '1MB'));
  await until(async () => (await df(root)).percent > 5);
  await first.stop();
  const { stdout } = await ballast(argsOf(root, 30, '--json'));
  expect([JSON.parse(stdout).bytesWritten < 20e6, (await df(root)).percent]).toEqual([true, 30]);
});

test('a held fill can be stepped by another command, and Ctrl-C removes all of it', async () => {
  const root = await mounted(tmpfs(60));
  const holding = started(argsOf(root, 50, '--ttl', '100d'));
  await until(() => holding.output.includes('Holding'));
  await ballast(argsOf(root, 80));
  expect([(await df(root)).percent, await holding.stop('SIGINT'), readdirSync(root)]).toEqual([80, 130, []]);
});

test("a second share does not go into the first one's folder", async () => {
  const root = await mounted(tmpfs(60));
  const share = (...flags) =>
    ballast(['fill', '--volume', root, '--preset', 'share', '--total-size', '1MB', ...flags]);
  const codes = [];
  for (const flags of ['--seed a', '--seed a', '--seed b', '--seed b --directory other'])
    codes.push((await share(...flags.split(' '))).code);
  expect(codes).toEqual([0, 0, 5, 0]);
});

test("of shares that start at the same moment, only one takes the preset's folder", async () => {
  const root = await mounted(tmpfs(60));
  const share = (seed) =>
    ballast(['fill', '--volume', root, '--preset', 'share', '--total-size', '1MB', '--seed', seed]);
  const runs = await Promise.all(['a', 'b', 'c'].map(share));
  expect(runs.filter(({ code }) => code !== 0).map(({ code, stderr }) => [code, stderr])).toEqual(
    Array(2).fill([5, expect.stringContaining("the preset's own folder")]),
  );
  expect((await ballast(['fill', '--volume', root, '--remove'])).code).toBe(0);
  expect(readdirSync(root)).toEqual([]);
});

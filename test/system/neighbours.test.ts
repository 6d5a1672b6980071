// Processes that write to one volume count each other's promised space.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, ballast, listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { ext4, tmpfs } from '../support/filesystems.js';
import { mounted, serverOn } from '../support/fixtures.js';
import { launch, until } from '../support/programs.js';
import { df } from '../support/volume.js';
import { launchAs } from '../support/wrappers.js';

const fillArgs = (root, directory, ...flags) => [
  'fill',
  '--volume',
  root,
  '--directory',
  directory,
  ...flags,
];
const slowFill = (root) => fillArgs(root, 'slow', '--size', '120MB', '--rate', '1MB/s');
const promised = async (api) => (await api.volume()).promisedBytes;

function background(args) {
  const started = launch(process.execPath, [COMMAND, ...args]);
  onTestFinished(async () => void (await started.stop('SIGKILL')));
  return started;
}

test.each([
  ['tmpfs', () => tmpfs(187), 2],
  ['ext4', () => ext4(220), 2],
  ['tmpfs', () => tmpfs(187), 5],
])(
  'on %s, of fills that start together and each need most of the room, one succeeds (%#)',
  async (_, mounting, count) => {
    const root = await mounted(mounting());
    for (let round = 0; round < 3; round++) {
      const runs = Array.from({ length: count }, (_, i) =>
        fillArgs(root, `d${i}`, '--size', '120MB', '--json'),
      );
      const results = await Promise.all(runs.map((args) => ballast(args)));
      const outcomes = results
        .map(({ stdout }) => JSON.parse(stdout))
        .map(({ state, code }) => state ?? code);
      expect(outcomes.sort()).toEqual([...Array(count - 1).fill('insufficient_space'), 'succeeded']);
      expect((await ballast(['fill', '--volume', root, '--remove'])).code).toBe(0);
      expect(readdirSync(root).filter((name) => name !== 'lost+found')).toEqual([]);
    }
  },
);

test('fills that start together and fit together all succeed', async () => {
  const root = await mounted(tmpfs(187));
  const results = await Promise.all(
    [1, 2, 3, 4].map((i) => ballast(fillArgs(root, `d${i}`, '--size', '25MB'))),
  );
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
});

test('two fills to one target that start together end at it', async () => {
  const root = await mounted(tmpfs(187));
  const results = await Promise.all(
    ['a', 'b'].map((name) => ballast(fillArgs(root, name, '--used-percent', '70'))),
  );
  expect([...results.map(({ code }) => code), (await df(root)).percent]).toEqual([0, 0, 70]);
});

test("a server and a fill count each other's jobs, for as long as those have yet to write", async () => {
  const { api, root } = await serverOn(tmpfs(187));
  const { id } = await api.start({ files: [{ size: '120MB' }], rate: '1MB' });
  expect(await ballast(slowFill(root))).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/1\d\d MB is promised/),
  });
  await api.remove(id);
  expect(readdirSync(root)).toEqual([]);

  const fill = background(slowFill(root));
  await until(async () => (await promised(api)) > 100 * MB);
  expect((await api.post({ files: [{ size: '120MB' }] })).status).toBe(507);
  await until(async () => (await promised(api)) < 118 * MB);
  await fill.stop('SIGKILL');
  expect((await api.finish({ files: [{ size: '120MB' }] })).state).toBe('succeeded');
  expect(readdirSync(join(root, '.ballast'))).toEqual([expect.stringMatching(/^fill-/)]);
});

test("so do other users in other containers, and a killed one's promise lapses", async () => {
  const [root, state] = [await mounted(tmpfs(187)), await mounted(tmpfs(5))];
  const fill = launchAs(0, {}, slowFill(root));
  const api = await listening(launchAs(1000, { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: state }));
  await until(async () => (await promised(api)) > 100 * MB);
  await fill.stop('SIGKILL');
  await until(async () => (await promised(api)) === 0);
  await api.start({ files: [{ size: '120MB' }], rate: '1MB' });
  expect(await launchAs(1001, {}, fillArgs(root, 'late', '--size', '120MB')).exit).toBe(3);
});

test('they share a quota too', async () => {
  const { api, root } = await serverOn(tmpfs(187), { BALLAST_VOLUME_V_QUOTA: '150MB' });
  background(slowFill(root));
  await until(async () => (await promised(api)) > 100 * MB);
  expect((await api.post({ files: [{ size: '40MB' }] })).status).toBe(507);
  expect((await api.finish({ files: [{ size: '10MB' }] })).state).toBe('succeeded');
});

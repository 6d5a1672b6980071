// Servers that are not root, on folders that other users own.
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TOKEN, listening } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { bindfs, tmpfs } from '../support/filesystems.js';
import { mounted } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { launchAs } from '../support/wrappers.js';
import { run, until } from '../support/programs.js';

test('on a mount whose files belong to someone else, jobs work, and a second server on the state folder is refused', async () => {
  const root = await mounted(bindfs(20, '--force-user=4321', '--perms=a+rwX'));
  const env = { BALLAST_VOLUMES: `v=${subfolder(root, 'v')}`, BALLAST_STATE_DIR: join(root, 'state') };
  // Such a mount cannot keep a token private.
  const api = await listening(launchAs(1000, { ...env, BALLAST_TOKEN: TOKEN }), TOKEN);
  const second = launchAs(1000, env);
  expect([await second.exit, second.output]).toEqual([6, expect.stringContaining('Another Ballast')]);
  const { id, state } = await api.finish({ files: [{ size: '1KB', count: 3 }] });
  expect([state, (await api.remove(id)).status, readdirSync(join(root, 'v'))]).toEqual([
    'succeeded',
    204,
    [],
  ]);
});

test('another user that may write the folder finishes a job', async () => {
  const root = await mounted(tmpfs(30));
  const env = { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: join(root, '.ballast') };
  const first = await listening(launchAs(1000, env));
  const { id } = await first.start({
    directory: 'a',
    files: [{ size: '1KB' }, { size: '4MB' }],
    rate: '2MB',
  });
  await until(async () => (await first.job(id)).bytesWritten > MB);
  await first.stop('SIGKILL');
  for (const path of ['a', '.ballast', ...filesIn(root).filter((path) => path.endsWith('.part'))])
    chmodSync(join(root, path), 0o777);
  const second = await listening(launchAs(1001, env));
  expect(await second.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 2 });
  expect([(await second.verify(id)).state, (await second.remove(id)).status, readdirSync(root)]).toEqual([
    'succeeded',
    204,
    ['.ballast'],
  ]);
});

const NAMES_THE_WAY_OUT = expect.stringMatching(/EACCES.*user 1000 and group 1000.*chown.*--user/);

test('a state folder that cannot be made in a folder of root names the user and the way out', async () => {
  const root = await mounted(tmpfs(5));
  chmodSync(root, 0o755);
  for (const state of [join(root, '.ballast/state'), root]) {
    const started = launchAs(1000, { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: state });
    expect([await started.exit, started.output]).toEqual([6, NAMES_THE_WAY_OUT]);
  }
});

test('a volume that cannot be written says so, and a folder in it that can be still takes jobs', async () => {
  const [root, state] = [await mounted(tmpfs(5)), await mounted(tmpfs(5))];
  chmodSync(subfolder(root, 'open'), 0o777);
  chmodSync(root, 0o755);
  const api = await listening(launchAs(1000, { BALLAST_VOLUMES: `v=${root}`, BALLAST_STATE_DIR: state }));
  const files = [{ size: '1KB' }];
  expect(await api.volume()).toMatchObject({ availableBytes: 0, warnings: [NAMES_THE_WAY_OUT] });
  expect((await api.post({ files })).json).toMatchObject({ status: 503, detail: NAMES_THE_WAY_OUT });
  expect(await api.finish({ files, directory: 'open' })).toMatchObject({ state: 'succeeded' });

  chmodSync(root, 0o777);
  expect((await api.volume()).warnings).toEqual([]);
  await run('mount', ['-o', 'remount,ro', root]);
  expect(await api.volume()).toMatchObject({
    availableBytes: 0,
    warnings: [expect.stringContaining('read-only')],
  });
});

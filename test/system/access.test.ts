// Who can reach a server's jobs when nothing has been set up: behind a proxy, as another user, and from the printed link.
import { chmodSync, chownSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { openPage } from '../support/browser.js';
import { clientOf } from '../support/client.js';
import { exfat, tmpfs } from '../support/filesystems.js';
import { mounted, placesIn, scratch, server } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { nginx } from '../support/peers.js';
import { attempt, until } from '../support/programs.js';
import { launchAs, launchUnder } from '../support/wrappers.js';

const ATTACK = { directory: '.', name: 'payroll.xlsx', ifExists: 'overwrite', files: [{ size: 1 }] };
const DOCUMENTED = /```nginx\n(.*?)```/s.exec(readFileSync('docs/tls-and-proxies.md', 'utf8'))[1];

async function serverWithPayroll(extra) {
  const { root, state, env } = placesIn(await mounted(tmpfs(10)));
  writeFileSync(join(root, 'payroll.xlsx'), 'salaries');
  const api = await server({ ...env, BALLAST_TOKEN: '', ...extra });
  return { api, state, payroll: () => readFileSync(join(root, 'payroll.xlsx'), 'utf8') };
}

test.each([
  ['a bare proxy_pass', 'location / { proxy_pass http://127.0.0.1:8080; }'],
  ["the docs' lines", DOCUMENTED],
])('behind nginx with %s, a job needs the token', async (_, lines) => {
  const { api, payroll } = await serverWithPayroll({ BALLAST_BASE_PATH: '/lab/ballast' });
  const proxy = await nginx(scratch(), lines.replace('http://127.0.0.1:8080', api.url));
  onTestFinished(async () => void (await proxy.stop()));
  const post = async (token, spec) => {
    const options = { method: 'POST', body: JSON.stringify(spec), headers: { Host: 'localhost' } };
    return (await clientOf(proxy.url, token).call('/lab/ballast/v1/jobs', options)).status;
  };
  expect([await post(undefined, ATTACK), await post(api.token, { files: [{ size: 1 }] })]).toEqual([
    401, 202,
  ]);
  expect(payroll()).toBe('salaries');
});

test('another user of the machine can neither read the token nor send a job', async () => {
  const { api, state, payroll } = await serverWithPayroll();
  const asOther = (...command) =>
    attempt('setpriv', ['--reuid=1000', '--regid=1000', '--clear-groups', ...command]);
  expect((await asOther('ls', state)).stdout).toContain('token');
  expect((await asOther('cat', join(state, 'token'))).stderr).toContain('Permission denied');
  const { stdout } = await asOther('curl', '-qs', '-d', JSON.stringify(ATTACK), `${api.url}/v1/jobs`);
  expect([JSON.parse(stdout).status, payroll()]).toEqual([401, 'salaries']);
});

test('a token that another user has put in a shared state folder is not taken', async () => {
  const { env, root } = placesIn(await mounted(tmpfs(10)));
  const planted = join(root, 'token');
  writeFileSync(planted, 'planted', { mode: 0o600 });
  chownSync(planted, 1001, 1001);
  chmodSync(root, 0o777);
  const api = await listening(launchAs(1000, { ...env, BALLAST_STATE_DIR: root }));
  const statusWith = async (token) => (await clientOf(api.url, token).call('/v1/jobs')).status;
  expect([await statusWith('planted'), await statusWith(api.token)]).toEqual([401, 200]);
});

test('no token is written to a filesystem that lets everyone read it', async () => {
  const state = await mounted(exfat(20));
  const api = await server({ BALLAST_STATE_DIR: state, BALLAST_TOKEN: '' });
  expect(api.output).toMatch(/lets other users read.*no token can be kept/);
  expect([(await api.call('/v1/jobs')).status, existsSync(join(state, 'token'))]).toEqual([403, false]);
});

test('on a terminal, the printed link opens a page that runs a job and drops the token from its address', async () => {
  const { root, env } = placesIn(await mounted(tmpfs(512)));
  const onTerminal = 'import pty, sys; pty.spawn(sys.argv[1:])';
  const started = await listening(launchUnder('/usr/bin/python3', ['-c', onTerminal], env));
  const link = await until(() => /The page is at (\S+)\s/.exec(started.output)?.[1]);
  expect(link).toBe(`${started.url}/#token=${started.token}`);
  const { page, complaints } = await openPage();
  await page.goto(link);
  await page.getByRole('button', { name: 'Start job' }).click();
  await page.getByText('succeeded').waitFor();
  await page.reload();
  await page.getByText('succeeded').waitFor();
  expect([page.url().includes('token'), filesIn(root).length > 0, complaints]).toEqual([false, true, []]);

  // A tab that is open already gets only a new fragment.
  await page.evaluate('sessionStorage.clear()');
  await page.reload();
  await page.getByText("Enter the server's token").waitFor();
  await page.goto(link);
  await page.getByText('succeeded').waitFor();
  expect(page.url()).not.toContain('token');
});

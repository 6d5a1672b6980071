import { lstatSync, readFileSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { clientOf } from '../support/client.js';
import { placesIn, scratch, server, service } from '../support/fixtures.js';
import { until } from '../support/programs.js';

const GUARDED = ['/v1/jobs', '/v1/jobs/x/manifest', '/v1/volumes', '/v1/assets', '/V1/Jobs/'];
const OPEN = ['/healthz', '/readyz', '/metrics', '/openapi.yaml', '/docs', '/', '/static/web/page.js'];
const CONTENT = ['/v1/content/1', '/v1/kinds', '/v1/checksum/1', '/bytes/1', '/__down', '/getIP'];

async function statuses({ url }, paths, headers) {
  return [
    ...new Set(
      await Promise.all(paths.map(async (path) => (await clientOf(url).call(path, { headers })).status)),
    ),
  ];
}

test('with a token, jobs, volumes and assets need it, and it is never logged', async () => {
  const api = await server({ BALLAST_TOKEN: 'right-token', BALLAST_LOG_LEVEL: 'trace' });
  for (const Authorization of ['', 'Bearer wrong-token', 'Bearer right-token2', 'Basic right-token']) {
    expect(await statuses(api, GUARDED, { Authorization })).toEqual([401]);
  }
  expect((await clientOf(api.url).call('/v1/jobs?token=right-token')).headers['www-authenticate']).toBe(
    'Bearer',
  );
  expect(
    await statuses(api, ['/v1/jobs', '/v1/assets'], {
      Authorization: 'bearer right-token',
      Host: 'ballast.test',
    }),
  ).toEqual([200]);
  expect(await statuses(api, [...OPEN, ...CONTENT])).toEqual([200]);
  await api.stop();
  expect(api.output).toContain('"status":401');
  expect(api.output).not.toMatch(/right-token|wrong-token/);
});

test('a server that is given no token makes one, keeps it private and over a restart, and logs only its file', async () => {
  const { env, state } = placesIn(scratch());
  const api = await server({ ...env, BALLAST_TOKEN: '', BALLAST_LOG_LEVEL: 'trace' });
  const file = join(state, 'token');
  expect([statSync(file).mode & 0o777, readFileSync(file, 'utf8')]).toEqual([0o600, `${api.token}\n`]);
  expect(api.token.length).toBeGreaterThanOrEqual(32);
  for (const headers of [{}, { Host: 'localhost' }, { Origin: api.url }])
    expect(await statuses(api, GUARDED, headers)).toEqual([401]);
  expect(await statuses(api, [...OPEN, ...CONTENT])).toEqual([200]);
  for (const path of ['/v1/jobs', '/metrics'])
    expect((await api.call(path)).headers['access-control-allow-origin']).toBeUndefined();
  expect((await api.finish({ files: [{ size: 1 }] })).state).toBe('succeeded');
  await api.stop();
  expect(api.output).toContain(file);
  expect(api.output).not.toContain(api.token);
  expect((await server({ ...env, BALLAST_TOKEN: '' })).token).toBe(api.token);
});

test.each([
  ['others may read', (file) => writeFileSync(file, 'known', { mode: 0o644 })],
  ['is empty', (file) => writeFileSync(file, '', { mode: 0o600 })],
  [
    'is a link',
    (file) => (writeFileSync(`${file}-2`, 'known', { mode: 0o600 }), symlinkSync(`${file}-2`, file)),
  ],
])('a token file that %s is replaced', async (_, plant) => {
  const state = scratch();
  plant(join(state, 'token'));
  const api = await service({ BALLAST_STATE_DIR: state });
  expect(await statuses(api, GUARDED, { Authorization: 'Bearer known' })).toEqual([401]);
  expect([lstatSync(join(state, 'token')).mode, (await api.call('/v1/jobs')).status]).toEqual([
    0o100600, 200,
  ]);
});

test('two servers that start together in one directory both stream, and have one token', async () => {
  const cwd = scratch();
  const servers = await Promise.all([1, 2].map(() => server({ BALLAST_TOKEN: '' }, { cwd })));
  for (const api of servers) expect((await api.call('/v1/volumes')).status).toBe(200);
  expect(readdirSync(join(cwd, 'ballast-data/state'))).toEqual(['token']);
});

test.each(['1', '2'])(
  'with %s workers, a server that can keep no token serves only content, until it can',
  async (BALLAST_WORKERS) => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'ballast-data'), '');
    const api = await server({ BALLAST_TOKEN: '', BALLAST_WORKERS }, { cwd });
    expect(api.output).toContain('no token can be kept');
    for (const Authorization of ['', 'Bearer undefined'])
      expect(await statuses(api, [...GUARDED, '/v1/content/1.txt?dictionary=a'], { Authorization })).toEqual([
        403,
      ]);
    expect(await statuses(api, CONTENT)).toEqual([200]);

    rmSync(join(cwd, 'ballast-data'));
    const file = await until(() => /"tokenFile":"([^"]+)"/.exec(api.output)?.[1]);
    const headers = { Authorization: `Bearer ${readFileSync(file, 'utf8').trim()}` };
    await expect
      .poll(() => statuses(api, Array(8).fill('/v1/jobs'), headers), { timeout: 20_000 })
      .toEqual([200]);
  },
);

test("submit sends the state folder's token to a loopback address, and to no other", async () => {
  const cwd = scratch();
  const api = await server({ BALLAST_TOKEN: '', BALLAST_RESERVE: '0' }, { cwd });
  const submit = async (url, options) =>
    (await ballast(['submit', '-', '--url', url], { input: 'files: [{size: 1}]', cwd, ...options })).code;
  const elsewhere = { cwd: scratch() };
  expect([
    await submit(api.url),
    await submit(api.url, { ...elsewhere, env: { BALLAST_STATE_DIR: join(cwd, 'ballast-data/state') } }),
    await submit(api.url, elsewhere),
    await submit(api.url, { env: { BALLAST_TOKEN: 'another' } }),
    // This reaches the same server, by an address that is not written as a loopback one.
    await submit(api.url.replace('127.0.0.1', '[::ffff:127.0.0.1]')),
  ]).toEqual([0, 0, 6, 6, 6]);
  expect(await api.metric('ballast_refusals_total{reason="unauthorized"')).toBe(3);
});

test('a private server shows its volumes in the metrics only to the token', async () => {
  const metricsOf = async (client) => String((await client.call('/metrics')).body);
  const [api, open] = [await service({ BALLAST_PRIVATE: 'true' }), await service()];
  for (const token of [undefined, 'wrong']) {
    const text = await metricsOf(clientOf(api.url, token));
    expect([text.includes('ballast_bytes_total'), /ballast_volume|volume="/.test(text)]).toEqual([
      true,
      false,
    ]);
  }
  for (const client of [api, clientOf(open.url)])
    expect(await metricsOf(client)).toContain('ballast_volume_size_bytes{volume="default"}');
});

test('a private server guards content too, and shares it with no other origin or cache', async () => {
  const api = await service({ BALLAST_TOKEN: 'secret', BALLAST_PRIVATE: 'true' });
  expect(await statuses(api, [...CONTENT, '/v1/sink'])).toEqual([401]);
  expect(await statuses(api, OPEN)).toEqual([200]);
  const { status, headers } = await api.call('/v1/content/1');
  expect([status, headers['access-control-allow-origin'], headers['cache-control']]).toEqual([
    200,
    undefined,
    'private, no-transform',
  ]);
});

test('the static files end at their own folder', async () => {
  const paths = [
    '/static/web/../config.js',
    '/static/web/%2e%2e/config.js',
    '/static/units/size.js',
    '/static/../v1/jobs',
  ];
  expect(await statuses(await service({ BALLAST_TOKEN: 'secret' }), paths)).toEqual([404]);
});

import { expect, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { server, service } from '../support/fixtures.js';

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

test('without a token, they work only for a loopback Host and our own Origin', async () => {
  const api = await service();
  for (const Host of ['localhost:1', '127.0.0.1', '[::1]:8080'])
    expect(await statuses(api, ['/v1/jobs'], { Host })).toEqual([200]);
  expect(await statuses(api, ['/v1/jobs'], { Origin: api.url })).toEqual([200]);
  for (const headers of [
    { Host: 'rebound.test' },
    { Host: '127.0.0.1.rebound.test' },
    { Origin: 'http://other.test' },
    { Origin: 'http://127.0.0.1:1' },
    { Origin: 'null' },
  ]) {
    expect(await statuses(api, GUARDED, headers)).toEqual([403]);
  }
  for (const path of ['/v1/jobs', '/metrics'])
    expect((await api.call(path)).headers['access-control-allow-origin']).toBeUndefined();
});

test('without a token and beyond loopback, a 403 says how to turn them on', async () => {
  const api = await service({ HOST: '0.0.0.0' });
  expect(await statuses(api, GUARDED)).toEqual([403]);
  expect((await api.call('/v1/jobs')).json.detail).toContain('BALLAST_TOKEN');
  expect(await statuses(api, CONTENT)).toEqual([200]);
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

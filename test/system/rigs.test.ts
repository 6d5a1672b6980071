// Failures, caches and proxies, as other people's clients and nginx meet them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, listening } from '../support/ballast.js';
import { openPage } from '../support/browser.js';
import { make } from '../support/content.js';
import { placesIn, scratch, server } from '../support/fixtures.js';
import { nginx } from '../support/peers.js';
import { attempt, launch, run, until } from '../support/programs.js';
import { rawRequest } from '../support/sockets.js';

async function proxy(lines, httpLines) {
  const started = await nginx(scratch(), lines, httpLines);
  onTestFinished(async () => void (await started.stop()));
  return started;
}

test.each(['1', '2'])(
  'with %s workers, curl --retry succeeds on the third try of failFirst=2',
  async (workers) => {
    const api = await server({ BALLAST_WORKERS: workers });
    const curl = (retries) =>
      attempt('curl', [
        '-f',
        '--retry',
        retries,
        '-H',
        'Connection: close',
        '-o',
        join(scratch(), 'a'),
        `${api.url}/v1/content/1MB?status=503&retryAfter=1s&failFirst=2&attempt=${retries}`,
      ]);
    const [enough, tooFew] = [await curl(5), await curl(1)];
    expect([enough.code, enough.stderr.match(/Will retry/g).length, tooFew.code]).toEqual([0, 2, 22]);
  },
);

test('wget and aria2 finish a download under failRate, and the file verifies', async () => {
  const [{ url }, folder] = [await server(), scratch()];
  const address = (query) => `${url}/v1/content/8MB?failRate=0.6&${query}`;
  await run('wget', [
    '-q',
    '--tries=60',
    '--waitretry=0',
    '--retry-on-http-error=503',
    '-O',
    join(folder, 'a'),
    address('status=503'),
  ]);
  await run('wget', ['-q', '--tries=60', '--waitretry=0', '-O', join(folder, 'b'), address('fault=reset')]);
  await run('aria2c', [
    '-q',
    '--max-tries=60',
    '-x4',
    '-k1M',
    '-d',
    folder,
    '-o',
    'c',
    address('fault=truncate&faultAt=3000001'),
  ]);
  for (const name of 'abc') expect(readFileSync(join(folder, name)).equals(make('8MB'))).toBe(true);
});

test("Python's urllib reads the problem of a refused upload, and curl -T sends to a folder", async () => {
  const [{ url }, folder] = [await server(), scratch()];
  const script = `
import sys, urllib.request, urllib.error
try: urllib.request.urlopen(sys.argv[1], bytes(50 << 20))
except urllib.error.HTTPError as error: print(error.read().decode())`;
  for (const [path, code] of [
    ['/v1/sink?rate=banana', 'invalid_size'],
    ['/nothing', 'not_found'],
    ['/v1/sink?status=503', 'requested_status'],
    ['/v1/jobs', 'unauthorized'],
    ['/v1/sets', 'body_too_large'],
  ])
    expect(JSON.parse(await run('/usr/bin/python3', ['-c', script, url + path])).code).toBe(code);
  writeFileSync(join(folder, '1MB.bin'), make('1MB'));
  expect(JSON.parse(await run('curl', ['-sT', `${folder}/1MB.bin`, `${url}/v1/sink/`])).bytes).toBe(2 ** 20);
});

test('a caching nginx keeps a maxAge response, and never a plain, paced or failing one', async () => {
  const api = await server();
  const cache = await proxy(
    `location / { proxy_pass ${api.url}; proxy_cache c; add_header X-Cache $upstream_cache_status; }`,
    `proxy_cache_path ${scratch()} keys_zone=c:1m;`,
  );
  const second = async (query) => {
    await (await fetch(`${cache.url}/v1/content/100KB?${query}`)).arrayBuffer();
    return (await fetch(`${cache.url}/v1/content/100KB?${query}`)).headers.get('X-Cache');
  };
  const queries = [
    'maxAge=1h',
    'seed=1',
    'maxAge=1h&rate=1GB',
    'maxAge=1h&delay=1ms',
    'maxAge=1h&status=503&failRate=0',
  ];
  expect(await Promise.all(queries.map(second))).toEqual(['HIT', 'MISS', 'MISS', 'MISS', 'MISS']);
});

test.each(['', '/'])(
  "behind the docs' nginx lines, with %j after proxy_pass, the pages, links and faults work under a sub-path",
  async (slash) => {
    const api = await server({ ...placesIn(scratch()).env, BALLAST_BASE_PATH: '/lab/ballast' });
    const lines = /```nginx\n(.*?)```/s.exec(readFileSync('docs/tls-and-proxies.md', 'utf8'))[1];
    const base = `${(await proxy(lines.replace('http://127.0.0.1:8080', api.url + slash))).url}/lab/ballast`;
    const headers = { Authorization: `Bearer ${api.token}` };
    const created = await fetch(`${base}/v1/jobs`, {
      headers,
      method: 'POST',
      body: '{"seed":"s","files":[{"size":9}]}',
    });
    const job = new URL(created.headers.get('Location'), base).href;
    expect((await (await fetch(`${job}?wait=1m`, { headers })).json()).state).toBe('succeeded');
    const { url } = await (await fetch(`${job}/manifest`, { headers })).json();
    expect(url.startsWith(base)).toBe(true);
    expect(Buffer.from(await (await fetch(url)).arrayBuffer())).toEqual(make(9, { seed: 's/1' }));
    expect(
      (await attempt('curl', ['-so', '/dev/null', `${base}/v1/content/1MB?chunked=true&fault=truncate`]))
        .code,
    ).toBe(18);

    const { page, complaints } = await openPage();
    await page.goto(base);
    await page.locator('#result').waitFor();
    expect(await page.locator('#url').inputValue()).toContain(`${base}/v1/content/`);
    await page.goto(`${base}/docs#/operations/getHealth`);
    await page.getByRole('button', { name: 'Try it out' }).click();
    const [response] = await Promise.all([
      page.waitForResponse(/healthz/),
      page.getByRole('button', { name: 'Execute' }).click(),
    ]);
    expect([response.url(), response.status(), complaints]).toEqual([`${base}/healthz`, 200, []]);
  },
);

test('a low ulimit -n is logged at the start, and when it bites', async () => {
  const started = launch('prlimit', ['--nofile=200', process.execPath, COMMAND, 'serve', '--port', 0], {
    cwd: scratch(),
  });
  onTestFinished(async () => void (await started.stop('SIGKILL')));
  const api = await listening(started);
  expect(api.output).toContain('ulimit -n is too low');
  expect(api.output.includes('used up')).toBe(false);
  const sockets = await Promise.all(Array.from({ length: 220 }, () => rawRequest(api.url, '')));
  await until(() => api.output.includes('ulimit -n is used up'));
  for (const socket of sockets) socket.destroy();
  await until(() => api.call('/healthz').catch(() => undefined));
});

test.each(['1', '2'])(
  'with %s workers, a body with no length that ends early is an error over HTTP/1.0, and behind a bare proxy_pass',
  async (BALLAST_WORKERS) => {
    const api = await server({ BALLAST_WORKERS, BALLAST_DRAIN_TIMEOUT: '0' });
    const bare = await proxy(`location / { proxy_pass ${api.url}; }`);
    const exitCodes = (path) =>
      Promise.all(
        [['--http1.0', api.url + path], [bare.url + path]].map(
          async (args) => (await attempt('curl', ['-so', '/dev/null', ...args])).code,
        ),
      );
    const { url } = await api.set({ files: [{ size: '1MB', count: 1_000_000 }] });
    const few = (await api.set({ files: [{ size: '1KB', count: 9 }] })).url;
    for (const path of ['/v1/content/1MB?chunked=true', `${few}?format=md5sum`])
      expect(await exitCodes(path)).toEqual([0, 0]);
    for (const query of ['chunked=true', 'encoding=gzip'])
      expect(await exitCodes(`/v1/content/1MB?${query}&fault=truncate`)).toEqual([56, 18]);

    const stopped = [`${url}?format=md5sum`, '/v1/content/1GB?chunked=true&rate=1MB'].map(exitCodes);
    await until(async () => (await api.metric('ballast_open_streams')) === 4);
    await until(
      async () => (await api.metric('ballast_bytes_total{destination="http",kind="words"')) > 99_999,
    );
    await api.stop();
    expect(await Promise.all(stopped)).toEqual(Array(2).fill([56, 18]));
  },
);

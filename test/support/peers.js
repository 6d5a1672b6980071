// Other people's servers, on loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, launchOn, until } from './programs.js';

/** Starts nginx with these lines in its server block, and `httpLines` before that. `folder` takes its own files. */
export async function nginx(folder, lines, httpLines = '') {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${folder}/nginx-${use};`,
  );
  const config = `daemon off; master_process off; pid ${folder}/nginx.pid; error_log stderr; events { worker_connections 4096; }
    http { access_log off; ${httpLines} ${temporary.join(' ')} server { listen 127.0.0.1:${port}; ${lines} } }`;
  writeFileSync(join(folder, 'nginx.conf'), config);
  return launchOn(port, 'nginx', ['-e', 'stderr', '-c', join(folder, 'nginx.conf')]);
}

export async function httpbin() {
  const port = await freePort();
  return launchOn(port, '/usr/bin/python3', ['-m', 'httpbin.core', '--host', '127.0.0.1', '--port', port]);
}

export async function minio(folder, key, secret) {
  const port = await freePort();
  const env = {
    MINIO_ROOT_USER: key,
    MINIO_ROOT_PASSWORD: secret,
    MINIO_UPDATE: 'off',
    MINIO_BROWSER: 'off',
    MINIO_CI_CD: 'on',
    HOME: folder,
  };
  const started = await launchOn(
    port,
    'minio',
    ['server', '--quiet', '--address', `127.0.0.1:${port}`, join(folder, 'data')],
    { env },
  );
  await until(async () => (await fetch(`${started.url}/minio/health/cluster`)).ok);
  return started;
}

import { join } from 'node:path';
import { run } from './programs.js';

/** Makes a self-signed certificate for 127.0.0.1 in a folder, and gives the settings that serve it. */
export async function certificate(folder) {
  const [cert, key] = ['cert', 'key'].map((name) => join(folder, `${name}.pem`));
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1';
  await run('openssl', [...request.split(' '), '-out', cert, '-keyout', key]);
  return { BALLAST_TLS_CERT: cert, BALLAST_TLS_KEY: key };
}

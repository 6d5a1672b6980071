// The image's health check. It asks the server in the same container, so the certificate's name does not matter.
import type * as https from 'node:https';
import { createRequire } from 'node:module';

/** The Dockerfile gives a check 30 seconds. Some engines do not end one that is late, so it ends itself. */
const MAX_LIFETIME_MS = 25_000;
/** The server gets this long, and more on a processor so slow that Node's own start took long. */
const ANSWER_MS = 4000;

const { HOST = '', PORT, BALLAST_TLS_CERT } = process.env;
const address = HOST.replace(/^\[(.*)\]$/, '$1');
const host = ['', '0.0.0.0', '::'].includes(address) ? '127.0.0.1' : address;

function fail(cause: string): never {
  console.error(cause);
  process.exit(1);
}

const startMs = 1000 * process.uptime();
const waitMs = Math.min(ANSWER_MS + 2 * startMs, MAX_LIFETIME_MS - startMs);
setTimeout(() => fail('The server did not answer in time.'), waitMs);

// The check shares the server's processor, so it loads little: an import of node:http would load fetch too.
const { get } = createRequire(import.meta.url)(BALLAST_TLS_CERT ? 'node:https' : 'node:http') as typeof https;
get({ host, port: PORT || 8080, path: '/healthz', rejectUnauthorized: false }, ({ statusCode }) =>
  statusCode === 200 ? process.exit(0) : fail(`The server answered ${statusCode}.`),
).on('error', (error) => fail(error.message));

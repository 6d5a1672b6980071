// The image's health check. It asks the server in the same container, so the certificate's name does not matter.
import * as http from 'node:http';
import * as https from 'node:https';

const { HOST = '', PORT, BALLAST_TLS_CERT } = process.env;
const host = ['', '0.0.0.0', '::'].includes(HOST) ? '127.0.0.1' : HOST;

(BALLAST_TLS_CERT ? https : http)
  .get({ host, port: PORT || 8080, path: '/healthz', rejectUnauthorized: false }, ({ statusCode }) =>
    process.exit(statusCode === 200 ? 0 : 1),
  )
  .on('error', () => process.exit(1));

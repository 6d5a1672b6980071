import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import type { Certificate, Config } from '../config/config.js';
import { messageOf } from '../errors.js';
import type { Log } from '../telemetry/log.js';

/** The files are read and not watched, because Kubernetes swaps a folder's link and network mounts send no events. */
const POLL_MS = 2000;

export interface CertificateWatcher {
  reload(): Promise<void>;
  stop(): void;
}

/** Calls `use` when the certificate's files have changed and are a valid pair. A bad pair is logged, and the old one stays. */
export function watchCertificate(
  tls: NonNullable<Config['tls']>,
  use: (certificate: Certificate) => void,
  log: Log,
): CertificateWatcher {
  let current = tls.cert + tls.key;
  let lastFailure = '';
  let reading: Promise<void> | undefined;
  const read = async (): Promise<void> => {
    try {
      const certificate = {
        cert: await readFile(tls.certFile, 'utf8'),
        key: await readFile(tls.keyFile, 'utf8'),
      };
      if (certificate.cert + certificate.key === current) return void (lastFailure = '');
      if (!certificate.cert || !certificate.key) throw new Error('a file is empty');
      createSecureContext(certificate);
      use(certificate);
      [current, lastFailure] = [certificate.cert + certificate.key, ''];
      log.info('the certificate was reloaded');
    } catch (error) {
      if (messageOf(error) !== lastFailure)
        log.warn({ cause: messageOf(error) }, 'the new certificate cannot be used, so the old one stays');
      lastFailure = messageOf(error);
    }
  };
  const reload = (): Promise<void> => (reading ??= read().finally(() => (reading = undefined)));
  const timer = setInterval(() => void reload(), POLL_MS).unref();
  return { reload, stop: () => clearInterval(timer) };
}

import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { find } from './programs.js';

/** A page in Chromium. `complaints` gathers its console's errors and warnings, and any request that leaves loopback. */
export async function openPage(options = {}) {
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  const browser = await chromium.launch({ executablePath: find('chromium'), args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const complaints = [];
  page.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
  );
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on(
    'request',
    (request) =>
      /^(data:|(blob:)?http:\/\/127\.0\.0\.1:)/.test(request.url()) || complaints.push(request.url()),
  );
  return { page, complaints };
}

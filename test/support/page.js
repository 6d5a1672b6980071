// The page in a browser, on a server of its own.
import { readFileSync } from 'node:fs';
import { openPage } from './browser.js';
import { tmpfs } from './filesystems.js';
import { mounted, scratch, server } from './fixtures.js';

export const PRIVATE = { BALLAST_TOKEN: 'secret', BALLAST_PRIVATE: 'true' };

export async function setUp(env = {}, options = {}) {
  const root = await mounted(tmpfs(512));
  const api = await server({ BALLAST_VOLUMES: `scratch=${root}`, BALLAST_STATE_DIR: scratch(), ...env });
  const opened = await openPage(options);
  // A test that sets a token of its own types it in.
  await opened.page.goto(env.BALLAST_TOKEN ? api.url : `${api.url}/#token=${api.token}`);
  return { api, root, ...opened };
}

export async function downloaded(page) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download' }).press('Enter'),
  ]);
  return [download.suggestedFilename(), readFileSync(await download.path())];
}

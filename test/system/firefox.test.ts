// The page's main flows in Debian's Firefox. Playwright drives only a Firefox of its own making, so this uses Puppeteer.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { make } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { scratch, serverOn } from '../support/fixtures.js';
import { find, until } from '../support/programs.js';
import { npmReader } from '../support/readers.js';

test('in Firefox, content is previewed and saved, a job runs and is checked, and Back keeps the form', async () => {
  const [{ api }, downloads] = [await serverOn(tmpfs(100)), scratch()];
  const browser = await (
    await npmReader('puppeteer-core')
  ).launch({
    browser: 'firefox',
    executablePath: find('firefox-esr'),
    timeout: 100_000,
    extraPrefsFirefox: {
      'network.dns.disabled': true,
      'browser.download.folderList': 2,
      'browser.download.dir': downloads,
    },
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  const holds = (condition) => until(() => page.evaluate(condition).catch(() => false));
  const shows = (text) => holds(`document.body.innerText.includes(${JSON.stringify(text)})`);
  const click = (text) => page.locator(`:is(button, a)::-p-text("${text}")`).click();

  await page.goto(`${api.url}/#token=${api.token}&kind=jpeg&size=200KB`);
  await page.waitForFunction("document.querySelector('#preview img')?.naturalWidth > 0");
  await click('Download');
  const saved = join(downloads, '200KB.jpg');
  await until(() => existsSync(saved) && readFileSync(saved).equals(make('200KB.jpg')));

  await page.select('#job-plan', 'share');
  await page.locator('[name=totalSize]').fill('5MB');
  await page.locator('#start').click({ count: 2 });
  await shows('succeeded');
  expect((await api.call('/v1/jobs')).json.jobs).toHaveLength(1);
  await click('Verify');
  await shows('It matches');

  await page.locator('#make-set').click();
  await page.locator('#set-link').click();
  await shows('Index of /');
  await page.evaluate('history.back()');
  // A page that was left during a request is not cached, and then its HTML shows before its script has run.
  await holds("document.readyState === 'complete' && document.querySelector('#job') !== null");
  const form = await page.evaluate(() => [
    JSON.parse(document.querySelector('#job').value).totalSize,
    ...['totalSize', 'count'].map((name) =>
      document.querySelector(`#job-form [name=${name}]`).checkVisibility(),
    ),
  ]);
  expect([form, errors]).toEqual([['5MB', true, false], []]);
});

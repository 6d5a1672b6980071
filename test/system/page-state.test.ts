// The page keeps to what it shows: across refreshes, clicks, Back and restarts.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { engine, make, parseCsv } from '../support/content.js';
import { server } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { PRIVATE, downloaded, setUp } from '../support/page.js';
import { until } from '../support/programs.js';

const PHONE = { viewport: { width: 360, height: 640 }, isMobile: true };
const button = (page, name) => page.getByRole('button', { name });
const jobsOf = async (api) => (await api.call('/v1/jobs')).json.jobs;
const isInView = (locator) =>
  locator.evaluate(
    (node) => node.getBoundingClientRect().top >= 0 && node.getBoundingClientRect().bottom <= innerHeight,
  );
/** Waits for the page's next two looks at the server. */
const refreshed = async (page) => {
  for (let i = 0; i < 2; i++) await page.waitForResponse('**/v1/jobs?limit=*');
};

test('in /docs, the name comes first, and every kind saves its own bytes', async () => {
  const { api, page, complaints } = await setUp();
  await page.goto(`${api.url}/docs`);
  await page.getByText('Download content').click();
  await button(page, 'Try it out').click();
  expect(await page.locator('.parameter__name').first().textContent()).toMatch(/^name/);
  for (const { name: kind, minBytes } of engine.describeKinds()) {
    const size = String(minBytes + 5000);
    await page.getByPlaceholder('name', { exact: true }).fill(size);
    await page.getByPlaceholder('kind', { exact: true }).fill(kind);
    // The fields pass their values on after a pause.
    await until(async () => {
      await button(page, 'Execute').click();
      return (await page.locator('.request-url pre').textContent()).includes(`/${size}?kind=${kind}`);
    });
    const link = page.locator(`a[download="${size}"]`);
    await until(async () =>
      (await page.locator('.live-responses-table').textContent()).includes(
        engine.open(size, { kind }).identity(),
      ),
    );
    const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
    expect([kind, readFileSync(await download.path()).equals(make(size, { kind }))]).toEqual([kind, true]);
  }
  expect(complaints).toEqual([]);
});

test('one form gives one set of files, and a double click one job', async () => {
  const { api, page, root } = await setUp();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('csv');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('.5MB');
  await page.getByText('524,288 bytes').waitFor();
  await page.locator('#preview td').first().waitFor();
  const rows = parseCsv(String(make('512KB.csv'))).slice(1, 7);
  expect(await page.locator('#preview td').allTextContents()).toEqual(rows.flat());
  expect(await downloaded(page)).toEqual(['0.5MB.csv', make('512KB.csv')]);

  await page.getByLabel('What to write').selectOption('share');
  await page.getByLabel('Size of the share').fill('5MB');
  await page.getByLabel('Remove after').fill('Never');
  await button(page, 'Dry run').click();
  const first = /The first file is (.*?\.\w+)\./.exec(
    await page.getByText('The first file is').textContent(),
  )[1];
  await button(page, "Get a data set's link").click();
  await page.getByText('The data set has').waitFor();
  const url = await page.getByLabel('Link of the data set').inputValue();
  await button(page, 'Start job').dblclick();
  await page.getByText('succeeded').waitFor();
  const [job, ...others] = await jobsOf(api);
  expect([job.expiresAt, others]).toEqual([undefined, []]);
  const written = readFileSync(join(root, first));
  expect(Buffer.from(await (await fetch(url + first)).arrayBuffer()).equals(written)).toBe(true);
  expect(await page.getByRole('listitem').textContent()).toContain(job.id);

  await page.getByLabel('Seed of the files').fill('other');
  await button(page, 'Start job').click();
  await page.getByText("the preset's own folder").waitFor();
  await button(page, 'Data set scratch: share').click();
  await page.getByText('The data set has').waitFor();
  const own = await page.getByLabel('Link of the data set').inputValue();
  expect(Buffer.from(await (await fetch(own + first)).arrayBuffer()).equals(written)).toBe(true);
  await button(page, 'Verify').click();
  await page.getByText('It matches').waitFor();
});

test("the last verdict shows on its job's row, and a refresh keeps the selection and the focus", async () => {
  const { api, page, root } = await setUp();
  await api.finish({
    directory: 'old',
    files: [{ size: '5KB', count: 200 }],
    changes: true,
    ttl: '1h',
    rate: '1MB',
  });
  for (let i = 0; i < 6; i++) await api.finish({ files: [{ size: 1 }] });
  const row = page.getByRole('listitem').filter({ has: button(page, 'Manifest scratch: old') });
  await row.getByText(/, expires /).waitFor();
  await button(row, 'Advance').press('Enter');
  await row.getByText(/Generation 1: /).waitFor();
  await refreshed(page);
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Advance');

  await button(row, 'Verify').click();
  await row.getByText('It matches').waitFor();
  rmSync(
    join(
      root,
      filesIn(root).find((path) => path.startsWith('old/')),
    ),
  );
  await button(row, 'Verify').click();
  await row.getByText('It differs').waitFor();
  expect([await page.getByText('It matches').count(), await isInView(row.getByText('It differs'))]).toEqual([
    0,
    true,
  ]);

  for (const locator of [row.getByText('It differs'), page.locator('#volumes h3')]) {
    await locator.selectText();
    const selected = await page.evaluate('String(getSelection())');
    await refreshed(page);
    expect([selected.length > 9, await page.evaluate('String(getSelection())')]).toEqual([true, selected]);
  }
});

test('on a phone, a wrong token is told beside its field, also after a restart, until the right one is given', async () => {
  const { api, page, root } = await setUp({}, PHONE);
  await page.getByText('No jobs.').waitFor();
  await api.stop();
  await button(page, 'Dry run').click();
  await page.locator('#job-note', { hasText: 'cannot be reached' }).waitFor();
  await page.locator('#access', { hasText: 'cannot be reached' }).waitFor();
  await server({ ...PRIVATE, PORT: new URL(api.url).port, BALLAST_VOLUMES: `scratch=${root}` });
  const [field, message] = [page.getByLabel('Token', { exact: true }), page.getByText('The token is wrong')];
  await message.waitFor();
  expect([await isInView(field), await isInView(message)]).toEqual([true, true]);
  await field.fill('secret');
  await field.press('Enter');
  await refreshed(page);
  expect(await page.locator('.problem:visible, #access:visible').allTextContents()).toEqual([]);
});

test('a private server says how to fetch a set', async () => {
  const { page } = await setUp(PRIVATE);
  await page.getByLabel('Token', { exact: true }).fill('secret');
  await page.keyboard.press('Enter');
  await button(page, "Get a data set's link").click();
  await page.getByText('The data set has').waitFor();
  expect(await page.getByRole('link', { name: 'Open' }).count()).toBe(0);
  expect(await page.getByLabel('fetch it with').inputValue()).toMatch(/^curl .*Bearer.*\.tar' \| tar x$/);
});

test("a set's index fits a phone and leads to its parent, and Back finds the form as it was", async () => {
  const { page } = await setUp({}, PHONE);
  await page.getByText('reserve 25.6 MB').waitFor();
  await page.getByLabel('What to write').selectOption('share');
  await page.getByLabel('Size of the share').fill('7MB');
  const json = await page.locator('#job').inputValue();
  await button(page, "Get a data set's link").click();
  await page.getByRole('link', { name: 'Open' }).click();
  await page.getByRole('link', { name: 'share/' }).click();
  await page.getByRole('link', { name: '../' }).waitFor();
  expect(await page.evaluate(() => [visualViewport.scale, document.documentElement.scrollWidth])).toEqual([
    1, 360,
  ]);
  await page.getByRole('link', { name: '../' }).click();
  await page.getByRole('link', { name: 'share/' }).waitFor();
  for (let i = 0; i < 3; i++) await page.goBack();
  await page.getByText('reserve 25.6 MB').waitFor();
  expect([
    await page.getByLabel('Size of the share').isVisible(),
    await page.getByLabel('Number of files').isVisible(),
  ]).toEqual([true, false]);
  expect(await page.locator('#job').inputValue()).toBe(json);
});

test("a large video's preview is its own start, and a label outlasts a change of kind", async () => {
  const { page, complaints } = await setUp();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('jpeg');
  await page.getByRole('textbox', { name: 'Label' }).fill('Mine');
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('mp4');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('40MB');
  await page.getByRole('textbox', { name: 'Duration' }).fill('10m');
  await page.getByText('Shown are its first 16 MB').waitFor();
  await until(() =>
    page.evaluate(() => Math.round(document.querySelector('#preview video')?.duration) === 600),
  );
  expect([await page.getByLabel('URL', { exact: true }).inputValue(), complaints]).toEqual([
    expect.stringContaining('label=Mine'),
    [],
  ]);
});

import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND } from '../support/ballast.js';
import { openPage } from '../support/browser.js';
import { PRIVATE, downloaded, setUp } from '../support/page.js';
import { make } from '../support/content.js';
import { filesIn } from '../support/folders.js';
import { scratch, server } from '../support/fixtures.js';
import { run, until } from '../support/programs.js';
import { sdkOf } from '../support/s3-clients.js';

test('the curl line for a size with an offset saves a name that verifies', async () => {
  const { page } = await setUp();
  const cwd = scratch();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('pdf');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('10MB+1');
  await page.getByText('10,485,761 bytes').waitFor();
  await run('bash', ['-c', await page.getByLabel('curl', { exact: true }).inputValue()], { cwd });
  // The page asks for a card.
  const verdict = await run(COMMAND, ['verify', filesIn(cwd)[0], '--picture', 'card'], { cwd });
  expect(verdict).toContain('all 10485761 bytes match');
});

test('content is chosen, previewed and downloaded, and its curl line works', async () => {
  const { page, complaints } = await setUp();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('csv');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('20 KB');
  await page.getByLabel('Seed', { exact: true }).fill("it's <b>");
  await page.getByRole('textbox', { name: 'Columns' }).fill('2');
  const expected = make('20KB.csv', { seed: "it's <b>", columns: 2 });
  await page.waitForURL(/columns=2/);
  // The address alone brings the choice back.
  await page.reload();
  await page.locator('#preview th').first().waitFor();
  expect(await page.locator('#preview th').allTextContents()).toEqual(
    String(expected).split(/\r?\n/)[0].split(','),
  );
  expect(await downloaded(page)).toEqual(['20KB.csv', expected]);
  const cwd = scratch();
  await run('bash', ['-c', await page.getByLabel('curl', { exact: true }).inputValue()], { cwd });
  expect(readFileSync(join(cwd, filesIn(cwd)[0]))).toEqual(expected);
  expect(complaints).toEqual([]);

  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('1,500MB');
  await page.getByRole('alert').getByText('ambiguous').waitFor();
});

test.each(['parquet', 'csv'])('%s offers example schemas, and shows their rows as a table', async (kind) => {
  const { page, complaints } = await setUp();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption(kind);
  await page.getByRole('button', { name: 'Example: Customers' }).click();
  await page.locator('#preview th', { hasText: /^updated$/ }).waitFor();
  expect(await page.locator('#preview td:nth-child(1)').allTextContents()).toEqual([...'123456']);
  await page.getByRole('textbox', { name: 'Schema' }).fill('<b>:oneOf(say "hi"),name');
  await page.locator('#preview th', { hasText: '<b>' }).waitFor();
  expect([await page.locator('#preview td').first().textContent(), complaints]).toEqual(['say "hi"', []]);
});

test('the preview marks bad rows, and the download has them', async () => {
  const { page, complaints } = await setUp();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('csv');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('1MB');
  await page.getByRole('textbox', { name: 'Schema' }).fill('id,name,date');
  await page.getByRole('textbox', { name: 'Bad rows' }).fill('1%');
  await page.locator('#preview .bad-row').first().waitFor();
  const marked = await page.locator('#preview .bad-row').allInnerTexts();
  expect([marked.length, marked.find((row) => row.includes('range in date'))]).toEqual([
    4,
    expect.stringMatching(/\d{4}-13-\d\d/),
  ]);
  expect((await downloaded(page))[1].equals(make('1MB.csv', { schema: 'id,name,date', badRows: '1%' }))).toBe(
    true,
  );
  expect(complaints).toEqual([]);
});

test('with a token and by keyboard, a job is tried, started, watched, cancelled and deleted, and its text stays text', async () => {
  const { page, root, complaints } = await setUp(PRIVATE);
  await page.getByText("Enter the server's token above to use jobs").waitFor();
  await page.getByLabel('Token').fill('secret');
  await page.keyboard.press('Enter');
  await page.getByText('reserve 25.6 MB').waitFor();
  expect((await downloaded(page))[1].equals(make('10MB'))).toBe(true);

  const directory = '<img src=x onerror=alert(1)>';
  await page.getByText('Advanced').press('Enter');
  await page
    .getByLabel('The job')
    .fill(JSON.stringify({ directory, files: [{ size: '1MB', count: 200 }], rate: '2MB' }));
  for (const note of ['The job fits: 200 files', 'Started the job']) {
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await page.getByText(note).waitFor();
  }
  const row = page.getByRole('listitem').filter({ hasText: directory });
  await row.getByText(/[1-9] of 200 files.*left/).waitFor();
  await page.getByText(/promised 1\d\d MB/).waitFor();
  await page.locator('#speed-volume', { hasText: 'MB/s' }).waitFor();
  expect(await page.locator('main img').count()).toBe(0);

  await row.getByRole('button', { name: 'Cancel' }).press('Enter');
  await row.getByText('cancelled').waitFor();
  page.once('dialog', (dialog) => dialog.accept());
  await page.keyboard.press('Enter');
  await page.getByText('No jobs.').waitFor();
  expect([filesIn(root), complaints]).toEqual([[], []]);
});

test('the page offers the card first, and noise stays a choice across a reload', async () => {
  const { page, complaints } = await setUp();
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('jpeg');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('200KB');
  await page.waitForURL(/200KB/);
  expect((await downloaded(page))[1].equals(make('200KB.jpg', { picture: 'card' }))).toBe(true);
  await page.getByRole('combobox', { name: 'Picture' }).selectOption('noise');
  await page.waitForURL(/picture=noise/);
  await page.reload();
  await page.locator('#preview img').waitFor();
  expect((await downloaded(page))[1].equals(make('200KB.jpg', { picture: 'noise' }))).toBe(true);
  expect(complaints).toEqual([]);
});

/** Opens the page, and then answers none of its requests for a preview. */
async function withoutPreviews(env) {
  const { page } = await setUp(env);
  if (env.BALLAST_TOKEN) {
    await page.getByLabel('Token').fill(env.BALLAST_TOKEN);
    await page.keyboard.press('Enter');
  }
  await page.locator('#preview > *').waitFor();
  await page.route(
    '**/v1/content/**',
    (route) => route.request().headers().range?.startsWith('bytes=0-') || route.continue(),
  );
  return page;
}

test.each([
  ['an open', {}],
  ['a private', PRIVATE],
])('on %s server, the download and the lines to copy follow the form at once', async (_, env) => {
  const page = await withoutPreviews(env);
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('200KB');
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('jpeg');
  for (const line of ['URL', 'curl'])
    expect(await page.getByLabel(line, { exact: true }).inputValue()).toMatch(/\/200KB\.jpg'?$/);
  const [name, bytes] = await downloaded(page);
  expect([name, bytes.equals(make('200KB.jpg', { picture: 'card' }))]).toEqual(['200KB.jpg', true]);
});

test.each([
  ['1GB+1', 'up to 1 GB'],
  ['10XB', '10XB'],
])('a private server says why it does not download %s, even before its preview', async (size, cause) => {
  const page = await withoutPreviews(PRIVATE);
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill(size);
  await page.getByRole('link', { name: 'Download' }).press('Enter');
  await expect
    .poll(() => page.locator('#content-problem').textContent(), { timeout: 20_000 })
    .toContain(cause);
});

test('typing before the token is given still asks for the token', async () => {
  const { page, complaints } = await setUp(PRIVATE);
  await page.getByText('above to use content').waitFor();
  await page.clock.install();
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('1KB');
  await page.clock.runFor(1000);
  expect([await page.locator('#content-problem').textContent(), complaints]).toEqual([
    expect.stringContaining("Enter the server's token above to use content."),
    [],
  ]);
});

test('content from a word list of the operator is downloaded with the token, which its curl line asks for', async () => {
  const assets = scratch();
  writeFileSync(join(assets, 'customers.txt'), 'acme\nglobex\n');
  const { api, page, complaints } = await setUp({ BALLAST_ASSETS_DIR: assets });
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('words');
  await page.getByRole('textbox', { name: 'Size', exact: true }).fill('1KB');
  await page.getByLabel('Dictionary').fill('customers');
  await page.locator('#preview', { hasText: 'globex' }).waitFor();
  const [name, bytes] = await downloaded(page);
  const cwd = scratch();
  const line = await page.getByLabel('curl', { exact: true }).inputValue();
  await run('bash', ['-c', line], { cwd, env: { BALLAST_TOKEN: api.token } });
  expect([name, readFileSync(join(cwd, filesIn(cwd)[0])), complaints]).toEqual(['1KB.txt', bytes, []]);
  expect(line + page.url()).not.toContain(api.token);
});

test('each kind has a preview that suits it', async () => {
  const { page, complaints } = await setUp();
  const previews = {
    jpeg: "document.querySelector('#preview img')?.naturalWidth > 0",
    mp4: "document.querySelector('#preview video')?.videoWidth > 0",
    mp3: "document.querySelector('#preview audio')?.duration > 0",
    parquet: "document.querySelectorAll('#preview td').length > 9",
    words: "/^[A-Za-z]+\\s/.test(document.querySelector('#preview pre')?.textContent ?? '')",
    docx: "document.querySelector('#preview').textContent.includes('Download it')",
    zeros: "document.querySelector('#preview').textContent.startsWith('0000  00 00')",
  };
  for (const [kind, isShown] of Object.entries(previews)) {
    await page.getByRole('combobox', { name: 'Kind' }).selectOption(kind);
    await until(() => page.evaluate(isShown), 10_000).catch(() => expect.fail(`${kind} has no preview`));
  }
  expect(complaints).toEqual([]);
});

test("under a base path, the form draws a dry run, runs a fill, verifies it, and gives its manifest and a set's link", async () => {
  const { api, page, root, complaints } = await setUp({ BALLAST_BASE_PATH: '/tools/ballast' });
  await page.goto(`${api.url}/tools/ballast`);
  await page.getByText('reserve 25.6 MB').waitFor();
  await page.getByLabel('Number of files').fill('7');
  await page.getByText(/^planned 7(\.\d)? MB/).waitFor();
  await page.getByRole('button', { name: "Get a data set's link" }).click();
  await page.getByText('The data set has 7 files').waitFor();
  const [endpoint, Bucket] = await Promise.all(
    ['#set-endpoint', '#set-bucket'].map((id) => page.locator(id).innerText()),
  );
  const { s3 } = await sdkOf({ endpoint, key: await page.getByLabel('S3 access key ID').inputValue() });
  expect((await s3.listObjectsV2({ Bucket })).KeyCount).toBe(7);
  expect(
    (await fetch(`${await page.getByLabel('Link of the data set').inputValue()}file-7.bin`)).status,
  ).toBe(200);

  await page.getByLabel('What to write').selectOption('fill');
  await page.getByLabel('percent is used').fill('10');
  await page.getByRole('button', { name: 'Start job' }).click();
  await page.getByText('Reached 10% used').waitFor();
  const [manifest] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Manifest' }).click(),
  ]);
  const [path] = filesIn(root);
  expect(readFileSync(await manifest.path(), 'utf8')).toContain(`\n${path},`);
  rmSync(join(root, path));
  await page.getByRole('button', { name: 'Verify' }).click();
  await page.getByText(`${path} is missing`).first().waitFor();
  expect(complaints).toEqual([]);
});

test('a share is started, advanced, and checked against a copy of its first generation', async () => {
  const { page, root, complaints } = await setUp();
  await page.getByLabel('What to write').selectOption('share');
  await page.getByLabel('Size of the share').fill('30MB');
  await page.getByLabel('Generations').selectOption('true');
  await page.getByRole('button', { name: 'Start job' }).click();
  await page.getByText('succeeded').waitFor();
  await run('cp', ['-a', join(root, 'share'), join(root, 'copy')]);
  await page.getByRole('button', { name: 'Advance scratch: share' }).click();
  await page.getByText(/Generation 1: \d+ added/).waitFor();
  page.once('dialog', (dialog) => dialog.accept('scratch: copy'));
  await page.getByRole('button', { name: 'Check a copy' }).click();
  await page.getByText(/It is a right copy of generation 0.*is stale, from generation 0/s).waitFor();
  await run('mkdir', [join(root, 'copy/new')]);
  await page.getByText('Options for checks').click();
  await page.getByLabel('Findings to allow').fill('extraFolder');
  await page.getByLabel('Generation, or a range').fill('0..1');
  page.once('dialog', (dialog) => dialog.accept('scratch: copy'));
  await page.getByRole('button', { name: 'Check a copy' }).click();
  await page
    .getByText(/It matches: \d+ files and \d+ folders, by bytes and times.*Allowed: 1 extraFolder/s)
    .waitFor();
  expect(complaints).toEqual([]);
});

test.each([
  ['light', 'rgb(243, 245, 248)'],
  ['dark', 'rgb(16, 21, 27)'],
])('it fits a narrow screen in %s, and axe finds nothing serious', async (colorScheme, background) => {
  const { api, page, complaints } = await setUp({}, { colorScheme, viewport: { width: 320, height: 640 } });
  await api.finish({ directory: 'x'.repeat(200), files: [{ size: 1 }] });
  await page.getByRole('combobox', { name: 'Kind' }).selectOption('xlsx');
  await page.getByText('succeeded').waitFor();
  expect(
    await page.evaluate(() => [
      document.documentElement.scrollWidth,
      getComputedStyle(document.body).backgroundColor,
    ]),
  ).toEqual([320, background]);
  await page.locator('#preview table').waitFor();
  await page.evaluate(readFileSync('node_modules/axe-core/axe.min.js', 'utf8'));
  const { violations } = await page.evaluate('axe.run()');
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
  expect(complaints).toEqual([]);
});

test('the docs page works over plain HTTP, with nothing from outside', async () => {
  const { api, page, complaints } = await setUp();
  await page.goto(`${api.url}/docs/`);
  await page.getByText('Whether the process is alive').click();
  for (const name of ['Try it out', 'Execute']) await page.getByRole('button', { name }).click();
  await page.getByText('"alive"').waitFor();
  expect(complaints).toEqual([]);
});

test('the docs page sends text as it was typed', async () => {
  const { api, page } = await setUp();
  await page.goto(`${api.url}/docs`);
  await page.getByText('Download content').click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  for (const [name, value] of Object.entries({ name: '14.txt', kind: 'pattern', text: 'C++ a#b' }))
    await page.getByPlaceholder(name, { exact: true }).fill(value);
  const [response] = await Promise.all([
    page.waitForResponse(/v1\/content/),
    page.getByRole('button', { name: 'Execute' }).click(),
  ]);
  expect(await (await fetch(response.url())).text()).toBe('C++ a#bC++ a#b');
});

test("Cloudflare's own client measures latency, download and upload from a page of another origin", async () => {
  const script = readFileSync('node_modules/@cloudflare/speedtest/dist/speedtest.js');
  const site = createServer((req, res) =>
    res
      .setHeader('Content-Type', req.url === '/' ? 'text/html' : 'text/javascript')
      .end(req.url === '/' ? '' : script),
  );
  onTestFinished(() => void site.close());
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const [api, { page, complaints }] = [await server(), await openPage()];
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  const config = {
    downloadApiUrl: `${api.url}/__down`,
    uploadApiUrl: `${api.url}/__up`,
    logAimApiUrl: null,
    logMeasurementApiUrl: null,
    turnServerUri: null,
    turnServerCredsApiUrl: null,
    rpkiInvalidHost: null,
    bandwidthMinRequestDuration: 0,
    measurements: [
      { type: 'latency', numPackets: 5 },
      { type: 'download', bytes: 25e6, count: 3 },
      { type: 'upload', bytes: 1e7, count: 3 },
    ],
  };
  const summary =
    await page.evaluate(`import('/speedtest.js').then(({ default: SpeedTest }) => new Promise((resolve, reject) =>
    Object.assign(new SpeedTest(${JSON.stringify(config)}), { onFinish: (results) => resolve(results.getSummary()), onError: reject })))`);
  for (const figure of [summary.latency, summary.download, summary.upload]) {
    expect(figure).toBeGreaterThan(0);
    expect(figure).toBeLessThan(Infinity);
  }
  expect([
    await api.metric('ballast_bytes_total'),
    await api.metric('ballast_received_bytes_total'),
    complaints,
  ]).toEqual([75e6, 3e7, []]);
});

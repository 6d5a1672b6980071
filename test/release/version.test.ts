// package.json has the version. Everything else that states one must agree.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ballast } from '../support/ballast.js';

const textOf = (path) => readFileSync(path, 'utf8');
const { version } = JSON.parse(textOf('package.json'));
const chart = parse(textOf('helm/ballast/Chart.yaml'));

test.each(
  Object.entries({
    'the lock file': () => JSON.parse(textOf('package-lock.json')).version,
    'openapi.yaml': () => parse(textOf('openapi.yaml'), { maxAliasCount: -1 }).info.version,
    'the chart': () => chart.version,
    "the chart's image": () => chart.appVersion,
    '--version': async () => (await ballast(['--version'])).stdout.trim(),
  }),
)('%s has the version of the package', async (_, read) => expect(await read()).toBe(version));

test('the changelog starts with that version, or with the release that it leads to', () => {
  expect(/^## (.*)/m.exec(textOf('CHANGELOG.md'))[1]).toBe(version.replace(/-dev$/, ''));
});

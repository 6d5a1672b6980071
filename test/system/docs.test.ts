// Runs the docs' examples. A block marked `sh` or `js` is run, one with a file name after its language is saved under
// that name, and `yaml values` is rendered by Helm. `bash` marks what installs or deploys, which other tests cover.
import { existsSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { readApiDescription } from '../../src/api/schemas.js';
import { SETTINGS } from '../../src/config/settings.js';
import { COMMAND } from '../support/ballast.js';
import { render } from '../support/chart.js';
import { engine } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { subfolder } from '../support/folders.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { ROOT, find, run } from '../support/programs.js';
import { clientEnv } from '../support/s3-clients.js';

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'helm/ballast/README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(page, 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+) ?(\S*)\n(.*?)^```/gms)].filter(
    ([, language]) => !['bash', 'text', 'nginx', 'ts'].includes(language),
  );

test.each(PAGES.filter((page) => blocksOf(page).length > 0))('the examples of %s work', async (page) => {
  const [cwd, volume] = [await mounted(tmpfs(400)), await mounted(tmpfs(400))];
  const api = await server({ BALLAST_VOLUMES: `default=${volume}`, BALLAST_TOKEN: '' }, { cwd });
  symlinkSync(ROOT, join(subfolder(cwd, 'node_modules'), 'ballast'));
  symlinkSync(COMMAND, join(subfolder(cwd, 'bin'), 'ballast'));
  symlinkSync(find('aws'), join(cwd, 'bin/aws'));
  const PATH = `${cwd}/bin:${dirname(process.execPath)}:${process.env.PATH}`;
  const options = { cwd, env: { ...clientEnv({ endpoint: api.url }, scratch()), PATH } };
  for (const [, language, name, source] of blocksOf(page)) {
    const code = source
      .replace(/(localhost|127\.0\.0\.1):8080/g, new URL(api.url).host)
      .replaceAll('/mnt/scratch', volume);
    if (name === 'values') {
      for (const { data } of (await render(parse(code))).filter(({ data }) => data?.['job.json'])) {
        expect([200, 507]).toContain(
          (await api.post({ ...JSON.parse(data['job.json']), dryRun: true })).status,
        );
      }
    } else if (name) writeFileSync(join(cwd, name), code);
    else if (language === 'js') await run(process.execPath, ['--input-type=module', '--eval', code], options);
    else await run('bash', ['-euo', 'pipefail', '-c', code], options);
  }
  expect((await api.call('/v1/jobs?state=failed')).json.jobs).toEqual([]);
  // A reader goes on to the next page, whose share would be refused beside this one's.
  expect(readdirSync(volume)).not.toContain('share');
});

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the table of errors has every code, with its status', () => {
  const rows = (path, pattern) =>
    [...textOf(path).matchAll(pattern)].map(({ groups }) => `${groups.status} ${groups.code}`).sort();
  const listed = rows('docs/errors.md', /^\| (?<status>\d+) +\| `(?<code>\w+)`/gm);
  expect(listed).toContain('507 disk_full');
  expect(listed).toEqual(rows('src/errors.ts', /^ {2}(?<code>\w+): \[(?<status>\d+),/gm));
});

test('the docs name every setting, kind and option, and the true least sizes', () => {
  const kinds = engine.describeKinds();
  const words = kinds.flatMap(({ name, options, minBytes }) => [
    `\`${name}\``,
    ...options.map(({ name }) => `\`${name}`),
    minBytes.toLocaleString('en'),
  ]);
  expect(words.filter((word) => !textOf('docs/content.md').includes(word))).toEqual([]);
  expect(
    Object.keys(SETTINGS).filter((name) => !textOf('docs/configuration.md').includes(`\`${name}\``)),
  ).toEqual([]);
});

test.each([
  ['docs/jobs.md', 'Field', ({ JobSpec }) => Object.keys(JobSpec.properties)],
  ['docs/verdict.md', 'Finding', ({ FindingProblem }) => FindingProblem.enum],
])('%s has one table with every %s', (page, heading, namesIn) => {
  const [table] = new RegExp(`^\\| ${heading} .*?\\n(?!\\|)`, 'ms').exec(textOf(page));
  const listed = table.match(/^\|[^|]+/gm).flatMap((cell) => cell.match(/(?<=`)\w+(?=`)/g) ?? []);
  expect(listed.sort()).toEqual(namesIn(readApiDescription().components.schemas).toSorted());
});

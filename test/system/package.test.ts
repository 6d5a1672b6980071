import { cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, listening } from '../support/ballast.js';
import { make } from '../support/content.js';
import { subfolder } from '../support/folders.js';
import { scratch } from '../support/fixtures.js';
import { ROOT, find, launch, run, until } from '../support/programs.js';

/** A repository of the files that git would keep. */
async function checkout() {
  const cwd = scratch();
  const files = (await run('git', ['ls-files', '--cached', '--others', '--exclude-standard']))
    .trim()
    .split('\n');
  for (const file of files.filter(existsSync)) cpSync(file, join(cwd, file));
  for (const args of ['init -q', 'add .', '-c user.name=Test -c user.email=test@example.com commit -qm Copy'])
    await run('git', args.split(' '), { cwd });
  return cwd;
}

const CONSUMER = `import { type Content, createClient, createContent } from 'ballast';
const content: Content = createContent('1KB.csv', { columns: 2 });
// @ts-expect-error The options are typed.
export const wrong = () => createContent(1, { colour: 'red' });
// @ts-expect-error So are a client's paths.
export const lost = () => createClient({ url: '' }).GET('/v1/nowhere');
content.stream().pipe(process.stdout);`;

const installsIn = (page) => readFileSync(page, 'utf8').match(/^npm (ci|install|config) [^#]*[^\s#]/gm);
/** Each install takes most of a minute, so by default one of each sort is tried: from a clone, from git and from a package. */
const TRIES_ALL = Boolean(process.env.ALL_NPMS);

function envOf(npm) {
  const folder = npm === '12' ? `${dirname(find(join(ROOT, '.tools/npm12/npm')))}:` : '';
  return {
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    PATH: folder + process.env.PATH,
  };
}

test.each(
  installsIn('docs/command.md')
    .flatMap((line) => [
      ['12', line],
      ['at hand', line],
    ])
    .slice(0, TRIES_ALL ? Infinity : 1),
)('with npm %s, after `%s` in a fresh clone, it serves content, its docs and its page', async (npm, line) => {
  const [clone, prefix] = [await checkout(), scratch()];
  await run('bash', ['-ec', line], {
    cwd: clone,
    env: { ...envOf(npm), npm_config_prefix: prefix, GIT_URL: `file://${clone}` },
  });
  const launched = launch(join(prefix, 'bin/ballast'), ['serve', '--port', 0], { cwd: scratch() });
  onTestFinished(async () => void (await launched.stop('SIGKILL')));
  const api = await listening(launched);
  expect((await api.call('/v1/content/1MB.pdf')).body.equals(make('1MB.pdf'))).toBe(true);
  for (const page of ['/', '/docs']) {
    const links = [...String((await api.call(page)).body).matchAll(/"(static\/[^"]+)"/g)].map(
      ([, link]) => `/${link}`,
    );
    expect(links.length).toBeGreaterThan(3);
    for (const link of [...links, '/openapi.yaml'])
      expect([link, (await api.call(link)).status]).toEqual([link, 200]);
  }
});

const OTHERS =
  'vitest@4 typescript@5 express@5 multer@2 @aws-sdk/client-s3@3 @types/express@5 @types/multer@2 @types/node@20';
const [FROM_GIT, PACKED] = installsIn('docs/library.md');
const DEPENDENCIES = [
  ['12', FROM_GIT],
  ['at hand', PACKED],
  ['at hand', FROM_GIT],
  ['12', PACKED],
].slice(0, TRIES_ALL ? Infinity : 2);

test.each(DEPENDENCIES)(
  "with npm %s, after `%s`, the docs' tests compile under tsc --init, and pass",
  async (npm, line) => {
    const [cwd, clone] = [scratch(), await checkout()];
    const env = {
      ...envOf(npm),
      CLONE: clone,
      GIT_URL: `file://${clone}`,
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    const shell = (script) => run('bash', ['-ec', script], { cwd, env });
    const tsc = (...args) => shell(`node_modules/.bin/tsc ${args.join(' ')}`);
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    await shell(`${line}\nnpm install -D ${OTHERS}`);
    writeFileSync(
      join(cwd, 'ballast.test.ts'),
      /^```ts.*?\n(.*?)^```/ms.exec(readFileSync('docs/library.md', 'utf8'))[1],
    );
    expect(await shell('NO_COLOR=1 node_modules/.bin/vitest run')).toMatch(/Tests +5 passed \(5\)/);
    writeFileSync(join(cwd, 'consumer.ts'), CONSUMER);
    await tsc('--init');
    await tsc();
    expect(await run(process.execPath, ['consumer.js'], { cwd })).toBe(
      String(make('1KB.csv', { columns: 2 })),
    );

    // A project of CommonJS modules finds the types too, and loads the package with require.
    const older = subfolder(cwd, 'older');
    const compilerOptions = {
      module: 'commonjs',
      target: 'es2020',
      strict: true,
      types: ['node'],
    };
    writeFileSync(join(older, 'package.json'), '{}');
    writeFileSync(join(older, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    writeFileSync(join(older, 'consumer.ts'), CONSUMER);
    await tsc('--project', older);
    expect(await run(process.execPath, ['consumer.js'], { cwd: older })).toBe(
      String(make('1KB.csv', { columns: 2 })),
    );
  },
);

test('a build does not take the files from under a running server', async () => {
  const before = statSync('dist/cli/main.js').ino;
  const build = launch(process.execPath, ['scripts/build.js']);
  while (!build.hasEnded) await sleep(5).then(() => statSync('dist/cli/task-thread.js'));
  expect([await build.exit, statSync('dist/cli/main.js').ino]).toEqual([0, before]);
});

test("as a container's first process, a second signal ends the drain", async () => {
  const args = [
    '--pid',
    '--fork',
    '--kill-child',
    process.execPath,
    COMMAND,
    'serve',
    '--port',
    0,
    '--drain-delay',
    '10m',
  ];
  const launched = launch('unshare', args, { cwd: scratch() });
  onTestFinished(async () => void (await launched.stop('SIGKILL')));
  const api = await listening(launched);
  const pid = Number(readFileSync(`/proc/${launched.pid}/task/${launched.pid}/children`, 'utf8'));
  process.kill(pid, 'SIGTERM');
  await until(async () => (await api.call('/readyz')).status === 503);
  process.kill(pid, 'SIGTERM');
  await until(() => launched.hasEnded);
  expect(await launched.exit).toBe(143);
});

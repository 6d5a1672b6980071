import { cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, listening } from '../support/ballast.js';
import { make } from '../support/content.js';
import { subfolder } from '../support/folders.js';
import { scratch } from '../support/fixtures.js';
import { ROOT, launch, run, until } from '../support/programs.js';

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

const CONSUMER = `import { type Content, createContent } from 'ballast';
const content: Content = createContent('1KB.csv', { columns: 2 });
// @ts-expect-error The options are typed.
export const wrong = () => createContent(1, { colour: 'red' });
content.stream().pipe(process.stdout);`;

const DOCS = readFileSync('docs/command.md', 'utf8');
const NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

test.each(DOCS.match(/^npm install -g [^#]*[^\s#]/gm))(
  'after `%s` in a fresh clone, it serves content, its docs and its page',
  async (line) => {
    const [clone, prefix] = [await checkout(), scratch()];
    await run('bash', ['-ec', line], {
      cwd: clone,
      env: { ...NPM, npm_config_prefix: prefix, GIT_URL: `file://${clone}` },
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
  },
);

test("as a dependency it is typed, and the docs' example compiles under tsc --init", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  await run('npm', ['install', `git+file://${await checkout()}`], { cwd, env: NPM });
  const tsc = (...args) =>
    run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...args], { cwd });
  writeFileSync(join(cwd, 'example.ts'), /^```js\n(.*?)^```/ms.exec(DOCS)[1]);
  await tsc('--init');
  await tsc('--noEmit');
  writeFileSync(join(cwd, 'consumer.ts'), CONSUMER);
  await tsc('--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node');
  expect(await run(process.execPath, ['consumer.js'], { cwd })).toBe(String(make('1KB.csv', { columns: 2 })));

  // A project of CommonJS modules finds the types too, and loads the package with require.
  const older = subfolder(cwd, 'older');
  const compilerOptions = {
    module: 'commonjs',
    target: 'es2020',
    strict: true,
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  };
  writeFileSync(join(older, 'package.json'), '{}');
  writeFileSync(join(older, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  writeFileSync(join(older, 'consumer.ts'), CONSUMER);
  await tsc('--project', older);
  expect(await run(process.execPath, ['consumer.js'], { cwd: older })).toBe(
    String(make('1KB.csv', { columns: 2 })),
  );
});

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

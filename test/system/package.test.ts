import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { make } from '../support/content.js';
import { scratch } from '../support/fixtures.js';
import { ROOT, launch, run } from '../support/programs.js';

async function packed() {
  const folder = scratch();
  // A copy, because packing builds, and a build would pull dist/ from under the other tests.
  const copy = await checkout();
  await run('ln', ['-s', join(ROOT, 'node_modules'), copy]);
  const name = (await run('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: copy }))
    .trim()
    .split('\n')
    .at(-1);
  return join(folder, name);
}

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

test.each([
  ['npm pack', packed],
  ['a git URL', async () => `git+file://${await checkout()}`],
])('installed from %s, it serves content, its docs and its page, and can be imported', async (_, source) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', await source()], { cwd });
  const launched = launch(join(cwd, 'node_modules/.bin/ballast'), ['serve', '--port', 0], { cwd });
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

  writeFileSync(join(cwd, 'consumer.ts'), CONSUMER);
  const options = [
    '--strict',
    '--module',
    'nodenext',
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
    '--types',
    'node',
  ];
  await run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...options, 'consumer.ts'], {
    cwd,
  });
  expect(await run(process.execPath, ['consumer.js'], { cwd })).toBe(String(make('1KB.csv', { columns: 2 })));
});

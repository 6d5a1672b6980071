import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ballast } from '../support/ballast.js';
import { parseLines } from '../support/copies.js';
import { scratch, service } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';

function commandIn(cwd) {
  return (line) => ballast(line.split(' '), { cwd, env: { BALLAST_RESERVE: '0' } });
}

test('a share is printed with a seed, written, copied, checked, advanced and removed', async () => {
  const cwd = scratch();
  const run = commandIn(cwd);
  subfolder(cwd, 'source');
  const printed = await run(
    'fill --volume source --preset share --count 200 --max-size 40KB --changes --file-times 400d..50d --print',
  );
  const job = parse(printed.stdout);
  expect(job).toMatchObject({
    directory: 'share',
    seed: expect.stringMatching(/^[\w-]{36}$/),
    fileTimes: { to: expect.stringMatching(/Z$/) },
  });
  expect([job.preset, readdirSync(join(cwd, 'source'))]).toEqual([undefined, []]);
  writeFileSync(join(cwd, 'share.yaml'), printed.stdout);
  await run('fill share.yaml --volume source');
  cpSync(join(cwd, 'source/share'), join(cwd, 'target'), { recursive: true, preserveTimestamps: true });

  const { url } = await (await service()).set(job);
  for (const plan of ['--job share.yaml', `--set http://nowhere.invalid${url}share/`])
    expect(await run(`verify target ${plan} --compare times`)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^target matches: 200 files/),
    });
  expect((await run(`verify source --set ${url}`)).code).toBe(0);

  const advanced = await run('fill share.yaml --volume source --generation 20');
  expect(advanced.stdout).toMatch(/Generation 20: 160 added, .* and 40 deleted/);
  const { code, stdout } = await run(
    'verify target --job share.yaml --generation 20 --report target/report --json',
  );
  const { verification } = JSON.parse(stdout);
  expect([code, verification.extra, verification.findings.length]).toEqual([4, 0, 100]);
  expect(parseLines(readFileSync(join(cwd, 'target/report')))).toHaveLength(
    verification.missing + verification.stale + verification.wrongTime,
  );

  writeFileSync(join(cwd, 'check.yaml'), `${printed.stdout}type: verify\n`);
  expect((await run('fill check.yaml --volume source --generation 20')).code).toBe(0);
  expect(await run('fill share.yaml --volume source')).toMatchObject({
    code: 5,
    stderr: expect.stringContaining('forwards only'),
  });
  expect((await run('fill share.yaml --volume source --remove')).code).toBe(0);
  expect(readdirSync(join(cwd, 'source'))).toEqual([]);
});

test.each([
  ['files: [{size: 1}]', '. --job job', /no fixed seed/],
  ['{seed: a, fill: {usedPercent: 9}}', '. --job job', /depend on the disk/],
  ['{seed: a, files: [{size: 1}]}', '. --job job --kind pdf', /--kind is for one file/],
  ['{seed: a, files: [{size: 1}]}', 'absent --job job', /not an existing folder/],
  ['{seed: a, files: [{size: 1}]}', '. --job job --generation 2', /needs changes/],
  ['', '.', /add --job FILE or --set URL/],
  ['', '. --set http://localhost/elsewhere', /not the URL of a data set/],
])('with the job %j, verify %s is refused', async (job, args, why) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'job'), job);
  expect(await commandIn(cwd)(`verify ${args}`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(why),
  });
});

test('--report replaces an earlier report, and no other file', async () => {
  const cwd = scratch();
  const finding = '{"path":"a","problem":"missing","expectedBytes":1}\n';
  const kept = {
    'job.yaml': '{seed: a, files: [{size: 1}]}',
    'manifest.ndjson': '{"path":"a","bytes":1,"url":"u"}\n',
    'annotated.ndjson': `${finding}ask about this one\n`,
    'image.bin': Buffer.alloc(99_999),
  };
  const replaced = { 'earlier.ndjson': finding.repeat(9999), 'empty.ndjson': '' };
  for (const [name, bytes] of Object.entries({ ...kept, ...replaced })) writeFileSync(join(cwd, name), bytes);
  subfolder(cwd, 'copy');
  const check = (name) => commandIn(cwd)(`verify copy --job job.yaml --report ${name}`);
  for (const [name, bytes] of Object.entries(kept)) {
    expect(await check(name)).toMatchObject({
      code: 5,
      stderr: expect.stringContaining('not an earlier report'),
    });
    expect(readFileSync(join(cwd, name))).toEqual(Buffer.from(bytes));
  }
  for (const name of [...Object.keys(replaced), 'new.ndjson', 'new.ndjson']) {
    expect((await check(name)).code).toBe(4);
    expect(parseLines(readFileSync(join(cwd, name)))).toMatchObject([
      { path: 'file-1.bin', problem: 'missing' },
    ]);
  }
  expect((await check('/dev/null')).code).toBe(4);
});

// What the command says of copies, and how it exits.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { flipByte, problemsIn } from '../support/copies.js';
import { scratch, service } from '../support/fixtures.js';
import { filesIn, subfolder } from '../support/folders.js';
import { COSTLY_SAVES, SOUND_SAVES, UNSOUND_SAVES, partsOf } from '../support/packages.js';

const SPEC = { seed: 's', directory: 'copy', files: [{ size: '9KB', count: 4 }], sync: false };
const DATES = { from: '2020-01-01', to: '2020-12-31' };

/** Writes a job's files, with `written` laid over it. They stand for a copy. */
async function copyOf(fields, written) {
  const [api, cwd] = [await service(), scratch()];
  const spec = { ...SPEC, ...fields };
  const { id } = await api.finish({ ...spec, ...written });
  const top = join(api.root, 'copy');
  fs.writeFileSync(join(cwd, 'job.json'), JSON.stringify(spec));
  const verify = async (...flags) => {
    const { code, stdout, stderr } = await ballast(['verify', top, '--job', 'job.json', ...flags], { cwd });
    return [code, ...(stdout + stderr).replaceAll(top, 'copy').trim().split('\n')];
  };
  return { api, id, top, verify, at: (path) => join(top, path) };
}

test('a verdict says what the copy was held to, and names the --allow that would pass', async () => {
  const { api, id, at, verify } = await copyOf({
    fileTimes: DATES,
    fileMode: '0600',
    tree: { depth: 1, fanout: 2 },
  });
  expect(await verify()).toEqual([0, 'copy matches: 4 files and 2 folders, by bytes, times and modes.']);
  fs.chmodSync(at('d1/file-1.bin'), 0o777);
  fs.mkdirSync(at('new'));
  expect(await verify()).toEqual([
    4,
    'd1/file-1.bin has the mode 0777, and not 0600',
    'new/ is an extra folder',
    'copy differs: 1 extraFolder, 1 wrongMode. Checked 4 files and 2 folders, by bytes, times and modes.',
    'If that is acceptable, it passes with --allow extraFolder,wrongMode.',
  ]);
  expect((await verify('--allow', 'wrongMode')).at(-1)).toContain('--allow wrongMode,extraFolder.');
  const allowed = await verify('--allow', 'extrafolder, wrongMode');
  expect([allowed[0], allowed.at(-1)]).toEqual([0, 'Allowed: 1 extraFolder, 1 wrongMode.']);
  expect(await verify('--compare', 'times')).toEqual([0, 'copy matches: 4 files, by bytes and times.']);
  expect(await verify('--allow', 'everything')).toEqual([
    2,
    expect.stringContaining('is not one of missing'),
  ]);
  expect((await api.verify(id)).error.detail).toContain('allow: [wrongMode]');
  expect((await api.verify(id, { allow: ['wrongMode'] })).state).toBe('succeeded');
  flipByte(at('d2/file-2.bin'), 5);
  expect((await verify()).join()).not.toContain('--allow');
});

test('times that only the record knows are checked by the job, and named as not checked by the command', async () => {
  const { api, id, at, verify } = await copyOf({ fileTimes: { from: '90d' } });
  fs.utimesSync(at('file-1.bin'), 1e9, 1e9);
  expect(await verify()).toEqual([
    0,
    'copy matches: 4 files, by bytes.',
    expect.stringMatching(/^Not checked: times/),
  ]);
  expect((await api.verify(id)).verification).toMatchObject({
    wrongTime: 1,
    checked: ['bytes', 'folders', 'times'],
    notChecked: [],
  });
});

test('a time may be cut to its second or rounded up to the next, and nothing else', async () => {
  const { api, id, at } = await copyOf({ fileTimes: DATES });
  for (const [i, offset] of [0, 1, 1.5, -0.5].entries()) {
    const seconds = Math.floor(fs.statSync(at(`file-${i + 1}.bin`)).mtimeMs / 1000) + offset;
    fs.utimesSync(at(`file-${i + 1}.bin`), seconds, seconds);
  }
  expect(problemsIn((await api.verify(id)).verification.findings)).toEqual([
    'wrongTime copy/file-3.bin',
    'wrongTime copy/file-4.bin',
  ]);
});

test('each finding says what it is, and no two names print alike', async () => {
  const { top, at, verify } = await copyOf({ awkwardNames: ['unicode'] });
  fs.rmSync(at('file-1.bin'));
  fs.symlinkSync('file-4.bin', at('file-1.bin'));
  fs.appendFileSync(at('file-2.bin'), 'x');
  fs.writeFileSync(at('file-3.bin'), 'other');
  for (const name of ['Caf\u00e9.txt', 'Cafe\u0301.txt']) fs.rmSync(at(`awkward/${name}`));
  const raw = (...bytes) => Buffer.concat([Buffer.from(`${top}/x`), Buffer.from(bytes)]);
  fs.writeFileSync(raw(0xfe), '');
  fs.mkdirSync(raw(0xff));
  fs.writeFileSync(raw(0xff, 0x2f, 0x61), '');
  fs.writeFileSync(at('y\u202etxt.exe'), '');
  expect((await verify()).slice(1, -1)).toEqual([
    'awkward/Cafe\\u{301}.txt is missing (trait: unicode)',
    'awkward/Caf\u00e9.txt is missing (trait: unicode)',
    'file-1.bin is a symbolic link, and not a file',
    'file-2.bin is too long: 9217 bytes, and not 9216',
    'file-3.bin is changed, first at offset 0: 5 bytes, and not 9216',
    'x\\xFE is extra',
    'x\\xFF/a is extra',
    'y\\u{202E}txt.exe is extra',
  ]);
});

test("only the top's .ballast is Ballast's own, and unfinished files in a check over a range", async () => {
  const { top, verify } = await copyOf({ changes: true });
  for (const folder of ['.ballast', '.ballast-a-b-batch1.part'])
    fs.writeFileSync(join(subfolder(top, folder), '0.part'), '');
  fs.writeFileSync(join(top, '.ballast-a-b-1.part'), '');
  expect([(await verify()).at(-1), (await verify('--generation', '0..1'))[0]]).toEqual([
    expect.stringContaining('2 extra'),
    0,
  ]);
  fs.writeFileSync(join(subfolder(top, 'below/.ballast'), 'a'), '');
  expect((await verify('--generation', '0..1'))[1]).toBe('below/.ballast/a is extra');
});

test('--allow rewritten passes a package that was saved again, and no other', async () => {
  const saves = Object.entries({ ...SOUND_SAVES, ...UNSOUND_SAVES, ...COSTLY_SAVES });
  for (const kind of ['docx', 'xlsx', 'pptx']) {
    const { api, id, top, at } = await copyOf({
      files: [{ size: '28KB', count: saves.length, content: { kind } }],
    });
    const names = filesIn(top);
    for (const [i, [, save]] of saves.entries()) {
      const bytes = fs.readFileSync(at(names[i]));
      fs.writeFileSync(at(names[i]), save(await partsOf(bytes), bytes));
    }
    const { state, verification } = await api.verify(id, { allow: ['rewritten'] });
    const found = verification.findings.map(({ path, problem }) => [
      saves[names.indexOf(path.slice(5))][0],
      problem,
    ]);
    expect([state, Object.fromEntries(found)]).toEqual([
      'failed',
      Object.fromEntries(saves.map(([name]) => [name, name in SOUND_SAVES ? 'rewritten' : 'changed'])),
    ]);
  }
});

test('a job that states no revision passes a copy of revision 1, and names it', async () => {
  const files = [
    { size: '3MB', content: { kind: 'pptx' } },
    { size: '40KB', count: 2, content: { kind: 'xlsx' } },
    { size: 9 },
  ];
  const { verify } = await copyOf({ files }, { revision: 1 });
  expect(await verify()).toEqual([
    0,
    'copy matches: 4 files, by bytes.',
    expect.stringContaining('of revision 1'),
  ]);
  expect((await verify('--revision', '2'))[0]).toBe(4);
});

test.each([true, { stealth: 10 }, { add: 10 }, { touch: 10 }, { recase: 10 }])(
  'with the changes %j, a right copy of another generation is told which, and a damaged one is not',
  async (changes) => {
    const { top, at, verify } = await copyOf(
      { files: [{ size: '5KB', count: 100 }], changes },
      { generation: 2 },
    );
    for (const stated of ['0', '3..9']) {
      const lines = await verify('--generation', stated);
      expect([lines[0], lines.at(-1)]).toEqual([4, 'It is a right copy of generation 2.']);
    }
    flipByte(at(filesIn(top).at(-1)), 4000);
    expect((await verify()).join()).not.toContain('right copy');
  },
);

test('a range takes each file from any of its generations, and from no other', async () => {
  const changes = {
    add: 10,
    modify: 10,
    append: 10,
    rename: 10,
    touch: 10,
    delete: 10,
    stealth: 10,
    shrink: 10,
    recase: 10,
  };
  const spec = { ...SPEC, files: [{ size: '5KB', count: 60 }], changes };
  const api = await service();
  for (const generation of [0, 1, 2, 3])
    await api.finish({ ...spec, generation, directory: `g${generation}` });
  const take = (generation, filter) =>
    fs.cpSync(join(api.root, `g${generation}`), join(api.root, 'copy'), {
      recursive: true,
      preserveTimestamps: true,
      filter,
    });
  const check = async (generation) =>
    (await api.finish({ ...spec, type: 'verify', generation })).verification;
  take(1);
  take(2, (path) => !/[0-4](-v\d)?\.bin$/.test(path));
  const passes = async (range) => (await check(range)).findings.length === 0;
  expect([await passes('1..2'), await passes('0..3'), await passes('0..1'), await passes('2..3')]).toEqual([
    true,
    true,
    false,
    false,
  ]);

  const inAll = filesIn(join(api.root, 'g0')).filter((name) =>
    [1, 2, 3].every((g) => fs.existsSync(join(api.root, `g${g}`, name))),
  );
  const statsIn = (g, name) => fs.statSync(join(api.root, `g${g}`, name));
  const [grown, other] = inAll.filter((name) => statsIn(2, name).size > statsIn(1, name).size);
  for (const [name, bytesOf, timeOf] of [
    [grown, 1, 2],
    [other, 2, 1],
  ]) {
    fs.copyFileSync(join(api.root, `g${bytesOf}`, name), join(api.root, 'copy', name));
    fs.utimesSync(join(api.root, 'copy', name), 0, statsIn(timeOf, name).mtimeMs / 1000);
  }
  const lost = inAll.find((name) => name !== grown && name !== other);
  fs.rmSync(join(api.root, 'copy', lost));
  expect(problemsIn((await check('1..2')).findings)).toEqual([
    `missing copy/${lost}`,
    `wrongTime copy/${grown}`,
  ]);
});

test.each([
  [{ type: 'verify', generation: '9..3' }, /rising range/],
  [{ type: 'verify', generation: '0..1001' }, /up to 1000/],
  [{ type: 'verify', generation: '0..1', changes: undefined }, /needs changes/],
  [{ generation: '0..1' }, /Only a check takes a range/],
  [{ allow: ['rewritten'] }, /allow goes with type: verify/],
])('%j is refused', async (fields, why) => {
  expect((await (await service()).post({ ...SPEC, changes: true, ...fields })).json.detail).toMatch(why);
});

test('a file that the job wrote never counts as skipped', async () => {
  const api = await service();
  fs.writeFileSync(join(subfolder(api.root, 'copy'), 'file-4.bin'), 'theirs');
  const { id } = await api.finish({ ...SPEC, ifExists: 'skip', changes: { modify: 100 } });
  fs.appendFileSync(join(api.root, 'copy/file-1.bin'), 'edit');
  await api.advance(id);
  const { state, filesSkipped, verification } = await api.verify(id);
  expect([state, filesSkipped, problemsIn(verification.findings)]).toEqual([
    'failed',
    1,
    ['changed copy/file-1.bin'],
  ]);
});

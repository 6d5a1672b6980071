import {
  readFileSync,
  readdirSync,
  renameSync,
  statSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJobFile } from '../../src/cli/job-file.js';
import { decodeText } from '../../src/runtime/decode-text.js';
import { COMMAND, ballast } from '../support/ballast.js';
import { MB, make } from '../support/content.js';
import { filesIn } from '../support/folders.js';
import { placesIn, scratch, server, service } from '../support/fixtures.js';
import { freePort, launch, run, until } from '../support/programs.js';

const YAML =
  '# A job\ndirectory: 2024\nseed: 007\ncontent: { kind: pattern, hex: 0011 }\nfiles:\n  - size: 1KB\n    count: 2\n';
const JOB = {
  directory: '2024',
  seed: '007',
  content: { kind: 'pattern', hex: '0011' },
  files: [{ size: '1KB', count: 2 }],
};

const dataIn = (root) => filesIn(root).filter((path) => !path.startsWith('.ballast/'));

function jobFile(job) {
  const path = join(scratch(), 'job.yaml');
  writeFileSync(path, typeof job === 'string' ? job : JSON.stringify(job));
  return path;
}

test('a job file reads the same however it was saved', () => {
  const texts = [
    YAML,
    YAML.replace('count: 2', 'count: "2"'),
    `---\n${YAML}---\n`,
    YAML.replaceAll('\n', '\r\n'),
    JSON.stringify(JOB, null, '\t'),
  ];
  for (const text of texts) {
    for (const bytes of [
      Buffer.from(text),
      Buffer.from(`\ufeff${text}`),
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ])
      expect(parseJobFile(decodeText(bytes, 'It'))).toEqual(JOB);
  }
});

test('JSON may have comment lines, and the same lines in a YAML text stay as they are', () => {
  const json = `// A job\n${JSON.stringify(JOB, null, '\t').replace('\n', '\n\t// its fields\n')}`;
  expect(parseJobFile(json)).toEqual(JOB);
  expect(parseJobFile('text: |\n  // code\n')).toEqual({ text: '// code\n' });
});

test.each([
  [`\`\`\`yaml\n${YAML}\`\`\`\n`, 'line 1 is a Markdown fence'],
  [YAML.replace('seed: ', 'seed:\u00a0'), 'line 3 has a no-break space'],
])('a job pasted from a page is refused with the cause (%#)', (text, cause) => {
  expect(() => parseJobFile(text)).toThrow(cause);
});

test('any file is a set of fields, or gets a clear error', () => {
  const pieces = fc.constantFrom(
    'a',
    ': ',
    '\n',
    '  ',
    '- ',
    '{',
    '}',
    '[',
    '"',
    '&x ',
    '*x',
    '<<',
    '---',
    '\t',
    '!!',
    '1',
  );
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: pieces }), fc.uint8Array()), (input) => {
      try {
        return parseJobFile(decodeText(Buffer.from(input), 'It')) instanceof Object;
      } catch (error) {
        return error.code === 'invalid_request';
      }
    }),
    { numRuns: 2000 },
  );
});

test('fill runs a job file with no server, and a second run writes only what is missing', async () => {
  const root = scratch();
  const args = ['fill', jobFile(YAML), '--volume', root, '--reserve', '0', '--json'];
  expect(JSON.parse((await ballast(args)).stdout)).toMatchObject({ state: 'succeeded', filesWritten: 2 });
  const { ino } = statSync(join(root, '2024/file-1.bin'));
  unlinkSync(join(root, '2024/file-2.bin'));
  expect((await ballast(args)).code).toBe(0);
  expect([dataIn(root), statSync(join(root, '2024/file-1.bin')).ino]).toEqual([
    ['2024/file-1.bin', '2024/file-2.bin'],
    ino,
  ]);
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', 'SIGKILL'],
])(
  'after %s, fill leaves no partial file under a final name, and finishes when run again',
  async (signal, exit) => {
    const root = scratch();
    const args = [
      'fill',
      '--volume',
      root,
      '--reserve',
      '0',
      '--size',
      '3MB',
      '--seed',
      's',
      '--rate',
      '2MB',
    ];
    const first = launch(process.execPath, [COMMAND, ...args]);
    await until(() => dataIn(root).some((path) => statSync(join(root, path)).size > MB));
    expect(await first.stop(signal)).toBe(exit);
    expect(dataIn(root)).toEqual([expect.stringMatching(/\.part$/)]);
    expect((await ballast(args)).code).toBe(0);
    expect(
      dataIn(root).map((path) => readFileSync(join(root, path)).equals(make('3MB', { seed: 's/1' }))),
    ).toEqual([true]);
  },
);

function fillIn(root) {
  return (...args) => ballast(['fill', '--volume', root, '--reserve', '0', ...args]);
}

test('a repeated fill restores a missing file beside a touched one, and its dry run has the same verdict', async () => {
  const root = scratch();
  const fill = (...args) => fillIn(root)('--size', '1KB', '--count', '3', '--directory', 'd', ...args);
  expect([(await fill()).code, (await fill('--dry-run')).code, (await fill()).code]).toEqual([0, 0, 0]);
  const third = readFileSync(join(root, 'd/file-3.bin'));
  utimesSync(join(root, 'd/file-1.bin'), new Date(), new Date());
  unlinkSync(join(root, 'd/file-3.bin'));
  expect([(await fill('--dry-run', '--quota', '1KB')).code, (await fill('--quota', '1KB')).code]).toEqual([
    3, 3,
  ]);
  expect([(await fill('--dry-run')).code, dataIn(root).length]).toEqual([0, 2]);
  expect(await fill()).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 files, 2 KB in d, and 1 skipped'),
    stderr: expect.stringContaining('1 file was touched'),
  });
  expect(readFileSync(join(root, 'd/file-3.bin'))).toEqual(third);
  expect(await fill('--remove')).toMatchObject({
    code: 1,
    stdout: 'Removed 2 files.\n',
    stderr: expect.stringContaining('d/file-1.bin'),
  });
  expect([filesIn(root), (await fill('--remove')).code]).toEqual([['d/file-1.bin'], 2]);
});

test.each([
  [[], ['x/file-1.bin']],
  [['--remove'], []],
])(
  'an interrupted fill is found again without its rate, and leaves no part (%j)',
  async (flags, files) => {
    const root = scratch();
    const job = ['--size', '8MB', '--directory', 'x'];
    const first = launch(process.execPath, [
      COMMAND,
      'fill',
      '--volume',
      root,
      '--reserve',
      '0',
      ...job,
      '--rate',
      '100KB/s',
    ]);
    await until(() => dataIn(root).length > 0);
    await first.stop('SIGINT');
    // The first release named the state folder after the rate too.
    renameSync(
      join(root, '.ballast', readdirSync(join(root, '.ballast'))[0]),
      join(root, '.ballast/fill-0123456789abcdef'),
    );
    expect([(await fillIn(root)(...job, ...flags)).code, dataIn(root)]).toEqual([0, files]);
  },
  60_000,
);

test.each([
  [[], ['--all']],
  [['--directory', 'd'], []],
])('a fill with a fresh seed writes a second set, and --remove takes both (%j)', async (flags, removing) => {
  const root = scratch();
  for (let run = 0; run < 2; run++)
    expect((await fillIn(root)('--bytes', '1MB', '--seed', 'random', ...flags)).code).toBe(0);
  expect(new Set(dataIn(root).map((path) => readFileSync(join(root, path), 'hex'))).size).toBe(2);
  expect([(await fillIn(root)('--remove', ...removing)).stdout, readdirSync(root)]).toEqual([
    'Removed 2 files.\n',
    [],
  ]);
});

test('with several fills on a volume, --remove lists them and refuses, until one is named or all are', async () => {
  const root = scratch();
  const fill = fillIn(root);
  const drawn = [];
  for (let run = 0; run < 2; run++)
    drawn.push(JSON.parse((await fill('--bytes', '1KB', '--seed', 'random', '--json')).stdout));
  await fill('--size', '2KB', '--count', '2', '--directory', 'other');
  const before = filesIn(root);
  for (const flags of [[], ['--dry-run']]) {
    const { code, stderr } = await fill('--remove', ...flags);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/has 3 fills.*other: 2 files, 4 KB.*--all/s)]);
    for (const { seed } of drawn) expect(stderr).toContain(seed);
  }
  expect(JSON.parse((await fill('--remove', '--json')).stdout).fills).toHaveLength(3);
  expect(await fill('--remove', '--all', '--dry-run')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^It would remove 4 files of:\n(.*\n){3}$/),
  });
  for (const flags of [['--all'], ['--remove', '--all', '--directory', 'other']])
    expect((await fill(...flags)).code).toBe(2);
  expect(filesIn(root)).toEqual(before);

  // The two with a drawn seed are one job, and share a state folder.
  expect((await fill('--remove', '--directory', drawn[0].directory)).stdout).toBe('Removed 1 file.\n');
  expect(dataIn(root)).toEqual([`${drawn[1].directory}/file-1.bin`, 'other/file-1.bin', 'other/file-2.bin']);
  expect([(await fill('--remove', '--all')).stdout, readdirSync(root)]).toEqual(['Removed 3 files.\n', []]);
});

test.each([
  ['renamed', (from, to) => renameSync(from, to), 1, /renamed to "new", and its files stay/],
  [
    'copied and deleted',
    (from, to) => run('sh', ['-c', 'sleep 0.1; cp -a "$0" "$1" && rm -r "$0"', from, to]),
    0,
    /"d" is not there/,
  ],
])('--remove says that the folder was %s', async (_, move, code, text) => {
  const root = scratch();
  await fillIn(root)('--size', '1KB', '--directory', 'd');
  await move(join(root, 'd'), join(root, 'new'));
  for (const flags of [['--dry-run'], []])
    expect(await fillIn(root)('--remove', ...flags)).toMatchObject({
      code,
      stderr: expect.stringMatching(text),
    });
  expect(filesIn(root)).toEqual(['new/file-1.bin']);
});

test('fill says why it does not start, and leaves nothing', async () => {
  const root = scratch();
  const cases = [
    [['--bytes', '2MB', '--quota', '1MB'], 3, /quota is 1 MB/],
    [[], 2, /Say what to write/],
    [[jobFile('files: [{ sise: 1 }]')], 2, /files\[0\].*size/],
    [[jobFile('a: [')], 2, /job.yaml.*line 1/],
    [[jobFile({ ...JOB, ttl: 'soon' })], 2, /ttl/],
    [['--used-percent', '120'], 2, /--used-percent must be <= 100/],
  ];
  for (const [args, code, cause] of cases) {
    expect(await ballast(['fill', '--volume', root, '--reserve', '0', ...args])).toMatchObject({
      code,
      stderr: expect.stringMatching(cause),
    });
  }
  expect(
    (
      await ballast([
        'fill',
        '--volume',
        root,
        '--reserve',
        '0',
        '--size',
        '1KB',
        '--count',
        '1,000',
        '--dry-run',
      ])
    ).stdout,
  ).toMatch(/fits: 1000 files/);
  expect((await ballast(['fill', '--volume', join(root, 'unmounted'), '--size', '1'])).code).toBe(2);
  expect(readdirSync(root)).toEqual([]);
});

test('submit sends a job, waits for it, and has an exit code for each way to fail', async () => {
  const api = await service({ BALLAST_TOKEN: 'secret', BALLAST_VOLUME_DEFAULT_QUOTA: '1MB' });
  const submit = (job, ...args) =>
    ballast(['submit', jobFile(job), '--url', `${api.url}/`, ...args], { env: { BALLAST_TOKEN: 'secret' } });
  expect(JSON.parse((await submit(YAML, '--wait', '--json')).stdout)).toMatchObject({
    state: 'succeeded',
    seed: '007',
  });
  expect((await submit(YAML)).code).toBe(5);
  expect((await submit({ files: [{ size: '2MB' }] })).code).toBe(3);
  expect((await submit(YAML, '--token', 'wrong')).code).toBe(6);
  expect((await submit(YAML, '--url', `127.0.0.1:${await freePort()}`)).stderr).toMatch(
    /cannot be reached.*ECONNREFUSED/,
  );

  const waiting = submit({ files: [{ size: '1KB' }], rate: 10 }, '--wait');
  await api.cancel(await until(async () => (await api.call('/v1/jobs?state=running')).json.jobs[0]?.id));
  expect(await waiting).toMatchObject({ code: 1, stdout: expect.stringContaining('cancelled') });
});

test('submit --wait sits out a restart of the server', async () => {
  const env = { ...placesIn(scratch()).env, PORT: String(await freePort()) };
  const first = await server(env);
  const waiting = ballast([
    'submit',
    jobFile({ files: [{ size: '2MB' }], rate: '1MB' }),
    '--url',
    first.url,
    '--token',
    first.token,
    '--wait',
  ]);
  await until(async () => (await first.metric('ballast_bytes_total')) > MB / 2);
  await first.stop('SIGKILL');
  await server(env);
  expect(await waiting).toMatchObject({ code: 0, stdout: expect.stringContaining('succeeded') });
});

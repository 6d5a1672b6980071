import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, ballast } from '../support/ballast.js';
import { make } from '../support/content.js';
import { scratch } from '../support/fixtures.js';

const env = { BALLAST_RESERVE: '0' };

test('--help and bad usage', async () => {
  expect((await ballast(['--help'])).stdout).toMatch(/generate.*3 no room/s);
  expect((await ballast(['generate', '--help'])).stdout).toMatch(/ballast kinds.*Examples/s);
  for (const args of [
    ['generat'],
    ['generate'],
    ['generate', '1KB', '--colour'],
    ['generate', '1,500MB'],
    ['serve', '--port', 'x'],
  ]) {
    expect(await ballast(args, { cwd: scratch() })).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/\w/),
    });
  }
});

test('generate writes a file under its name, and replaces one only with --force', async () => {
  const cwd = scratch();
  const first = await ballast(['generate', '1MB.csv', '--columns', '3', '--bom', '--json'], { cwd, env });
  expect(JSON.parse(first.stdout)).toEqual({
    path: join(cwd, '1MB.csv'),
    revision: 3,
    bytes: 2 ** 20,
    kind: 'csv',
    seed: '1048576',
  });
  expect((await ballast(['generate', '9.bin', '-o', '1MB.csv'], { cwd, env })).code).toBe(5);
  expect(readFileSync(join(cwd, '1MB.csv')).equals(make('1MB.csv', { columns: 3, bom: true }))).toBe(true);
  expect((await ballast(['generate', '9.bin', '-o', '1MB.csv', '--force'], { cwd, env })).code).toBe(0);
  expect([readdirSync(cwd), readFileSync(join(cwd, '1MB.csv'))]).toEqual([['1MB.csv'], make(9)]);
});

test('generate refuses what does not fit, with its own exit code', async () => {
  const cwd = scratch();
  const { code, stdout } = await ballast(['generate', '1KB', '--reserve', '100%', '--json'], { cwd });
  expect([code, JSON.parse(stdout).code, readdirSync(cwd)]).toEqual([3, 'insufficient_space', []]);
});

test('generate writes nothing but the content to a pipe, and writes to a device without replacing it', async () => {
  const { stdout, stderr } = await ballast(['generate', '700KB', '--seed', '007', '-o', '-'], {
    encoding: 'buffer',
  });
  expect(stdout.equals(make('700KB', { seed: '007' }))).toBe(true);
  expect(stderr).toBe('');
  expect((await ballast(['generate', '1MB', '-o', '/dev/null'])).code).toBe(0);
  expect(statSync('/dev/null').isCharacterDevice()).toBe(true);
});

test('a closed pipe ends quietly', async () => {
  const child = spawn(process.execPath, [COMMAND, 'generate', '1TB', '-o', '-']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await Promise.all([child.stderr.toArray(), once(child, 'exit')])).toEqual([[], [0, null]]);
});

test('Ctrl-C ends a write to a pipe that nobody reads', async () => {
  const child = spawn(process.execPath, [COMMAND, 'generate', '1TB', '-o', '-']);
  await once(child.stdout, 'readable');
  child.kill('SIGINT');
  const [code, signal] = await once(child, 'exit');
  expect(code === 130 || signal === 'SIGINT').toBe(true);
});

test('verify passes the right bytes, and names the first wrong one', async () => {
  const cwd = scratch();
  const bytes = make('2MB.txt');
  writeFileSync(join(cwd, '2MB.txt'), bytes);
  expect((await ballast(['verify', '2MB.txt'], { cwd })).code).toBe(0);
  bytes[1_234_567] ^= 1;
  const { code, stdout, stderr } = await ballast(['verify', '-', '--as', '2MB.txt', '--json'], {
    input: bytes,
  });
  expect([code, JSON.parse(stdout).firstMismatch, stderr]).toEqual([
    4,
    1_234_567,
    expect.stringContaining('offset 1234567'),
  ]);
  expect(await ballast(['verify', 'nothing', '--as', '1'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ENOENT'),
  });
});

test('a command that is typed as people expect works, or says what was meant', async () => {
  const cwd = scratch();
  const said = async (line) => {
    const { stdout, stderr } = await ballast(line.split(' '), { cwd, env: { BALLAST_RESERVE: '0' } });
    return stdout + stderr;
  };
  expect(await said('generate report.pdf')).toContain('add --size');
  await said('generate report.pdf --size 1MB');
  expect(readFileSync(join(cwd, 'report.pdf')).equals(make('1MB.pdf'))).toBe(true);
  await said('generate 1MB.txt --seed mine');
  expect(await said('verify 1MB.txt')).toMatch(/does not hold what its name stands for.*--seed/);
  expect(await said('fill . --bytes 1MB')).toContain('ballast fill --volume .');
  expect(await said('fill --ttl 5m --remove')).toContain('takes no --ttl');
  expect(await said('generate 1KB --kind printable --chars a')).toContain('use --kind pattern');
  expect(await said('fill --volume . --size 1KB --count 10.000')).toContain('is ambiguous');
});

test("fill's help fits a screen, and `kinds` has the kinds' flags", async () => {
  const lines = (await ballast(['fill', '--help'])).stdout.split('\n');
  expect(lines.length).toBeLessThanOrEqual(55);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect((await ballast(['kinds'])).stdout).toMatch(/^depth-gauge .*--line-length/ms);
  expect((await ballast(['kinds', 'DOCX'])).stdout).toMatch(/--template <text>\s+The name of a docx asset/);
  expect(JSON.parse((await ballast(['kinds', 'jpg', '--json'])).stdout).name).toBe('jpeg');
  expect(await ballast(['kinds', 'bmp'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no kind'),
  });
});

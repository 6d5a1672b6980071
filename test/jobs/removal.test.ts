// Removal takes only what is as the job wrote it, and says what stays.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { MB } from '../support/content.js';
import { placesIn, scratch, server, service, sharedService } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { run, until } from '../support/programs.js';

const api = await sharedService();

const DAY_MS = 86_400_000;

/** Inverts a byte in the middle, and puts the modification time back to the nanosecond. */
async function editUnseen(path) {
  const reference = join(scratch(), 'times');
  await run('touch', ['-r', path, reference]);
  const bytes = fs.readFileSync(path);
  bytes[bytes.length >> 1] ^= 0xff;
  fs.writeFileSync(path, bytes, { flag: 'r+' });
  await run('touch', ['-r', reference, path]);
}

const leftBy = async (client, id) => {
  const { status, headers } = await client.remove(id);
  return [status, headers['x-ballast-files-left'], headers['x-ballast-warning']];
};

test.each([
  ['after the job', {}, () => {}],
  ['with a planned time', { fileTimes: { from: '2020-01-01', to: '2021-01-01' } }, () => {}],
  ['before an advance that adds files', { changes: { add: 100 } }, (id) => api.advance(id)],
])('a file that is edited %s, with its size and time put back, stays', async (_, fields, afterwards) => {
  const { id } = await api.finish({ directory: 'a', files: [{ size: '200KB', count: 3 }], ...fields });
  await editUnseen(join(api.root, 'a/file-2.bin'));
  // This one gets a new change time, and keeps its bytes.
  fs.chmodSync(join(api.root, 'a/file-3.bin'), 0o600);
  await afterwards(id);
  expect(await leftBy(api, id)).toEqual([204, '1', expect.stringContaining('"a/file-2.bin"')]);
  expect(filesIn(api.root)).toEqual(['a/file-2.bin']);
});

test('so does one that is edited while its job still writes', async () => {
  const { id } = await api.start({ directory: 'a', files: [{ size: '1KB', count: 999 }], rate: '20KB' });
  await until(async () => (await api.job(id)).filesWritten > 0);
  await sleep(1300);
  await editUnseen(join(api.root, 'a/file-001.bin'));
  const { filesWritten } = await api.job(id);
  await until(async () => (await api.job(id)).filesWritten > filesWritten + 1);
  await api.remove(id);
  expect(filesIn(api.root)).toEqual(['a/file-001.bin']);
});

test('files that nobody has touched are removed without being read, also after a cancel', async () => {
  const api = await server(placesIn(scratch()).env);
  const readBytes = () => Number(/rchar: (\d+)/.exec(fs.readFileSync(`/proc/${api.pid}/io`, 'utf8'))[1]);
  const finished = await api.finish({ files: [{ size: '8MB', count: 3 }] });
  const running = await api.start({ files: [{ size: '8MB', count: 99 }], rate: '40MB' });
  await until(async () => (await api.job(running.id)).filesWritten > 1);
  const before = readBytes();
  for (const { id } of [running, finished])
    expect(await leftBy(api, id)).toEqual([204, undefined, undefined]);
  expect(readBytes() - before).toBeLessThan(4 * MB);
});

test.each([
  ['its folder was renamed', 'a', '3', /"a" was renamed to "b", and its files stay/],
  ['a file was moved', 'a/file-1.bin', '0', /^Files not found: 1\./],
])('DELETE says so if %s', async (_, path, left, text) => {
  const { id } = await api.finish({ directory: 'a', files: [{ size: 1, count: 3 }] });
  fs.renameSync(join(api.root, path), join(api.root, 'b'));
  expect(await leftBy(api, id)).toEqual([204, left, expect.stringMatching(text)]);
});

test.each(['rename', 'delete'])(
  'DELETE names an edited file that an advance could not %s',
  async (change) => {
    const { id } = await api.finish({
      directory: 'a',
      files: [{ size: 9, count: 3 }],
      changes: { [change]: 100 },
    });
    fs.appendFileSync(join(api.root, 'a/file-2.bin'), 'mine');
    await api.advance(id);
    expect(await leftBy(api, id)).toEqual([204, '1', expect.stringContaining('"a/file-2.bin"')]);
    expect(filesIn(api.root)).toEqual(['a/file-2.bin']);
  },
);

/** A server whose start prunes. `restart` gives the job's record these dates, in days ago, while it is down. */
async function pruningServer(spec) {
  const { env, root, state } = placesIn(scratch());
  let running = await service(env);
  const { id } = await running.finish({ directory: 'a', files: [{ size: 1 }], ...spec });
  const file = join(state, `job-${id}.json`);
  const stored = () => JSON.parse(fs.readFileSync(file, 'utf8'));
  const restart = async (ages) => {
    await running.stop();
    const dates = Object.entries(ages).map(([name, days]) => [name, new Date(Date.now() - days * DAY_MS)]);
    fs.writeFileSync(file, JSON.stringify({ ...stored(), ...Object.fromEntries(dates) }));
    return (running = await service(env));
  };
  const move = (from, to) => fs.renameSync(join(root, from), join(root, to));
  return { id, root, file, stored, restart, move };
}

test('an old record outlives a folder that is away for a while, and goes once that has been missing for a week', async () => {
  const { file, stored, restart, move } = await pruningServer();
  move('a', 'away');
  await restart({ finishedAt: 8 });
  await until(() => stored().missingSince);
  move('away', 'a');
  await restart({ missingSince: 8 });
  await until(() => !stored().missingSince);
  move('a', 'away');
  await restart({ missingSince: 8 });
  await until(() => !fs.existsSync(file));
});

test('a ttl that ends while the folder is away removes the files when it is back', async () => {
  const { id, root, stored, restart, move } = await pruningServer({ ttl: '1h' });
  move('a', 'away');
  const restarted = await restart({ expiresAt: 1 });
  await until(() => stored().filesRemovedAt);
  expect((await restarted.job(id)).warnings).toEqual([expect.stringContaining('renamed to "away"')]);
  move('away', 'a');
  await restart({});
  await until(() => fs.readdirSync(root).length === 0);
});

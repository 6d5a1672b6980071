// An append shares its file with other programs, which may read it or write to it at any moment.
import {
  appendFileSync,
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  readdirSync,
  statSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { make } from '../support/content.js';
import { stateOf } from '../support/copies.js';
import { sharedService } from '../support/fixtures.js';
import { until } from '../support/programs.js';

const api = await sharedService();

/** `random` grows at its end, and a docx is written anew. With these figures either advance takes half a second. */
describe.each([
  ['bin', { files: [{ size: '10KB' }], rate: '20KB' }, 10],
  ['docx', { files: [{ size: '100KB', content: { kind: 'docx' } }], rate: '220KB' }, 1],
])('an append to a %s file', (extension, fields, steps) => {
  async function written() {
    const { id } = await api.finish({ directory: 'a', seed: 's', changes: { append: 100 }, ...fields });
    const path = join(api.root, `a/file-1.${extension}`);
    const advancing = async (generation) => {
      await api.act(id, 'advance', { generation });
      await until(async () => (await api.job(id)).state === 'running');
    };
    return { id, path, advancing };
  }

  test('never takes its name away', async () => {
    const { id, path, advancing } = await written();
    await advancing(steps);
    let job;
    void api.ended(id).then((ended) => (job = ended));
    while (!job) expect(await setImmediate(existsSync(path))).toBe(true);
    expect(job).toMatchObject({ state: 'succeeded', changed: { append: 1 } });
  });

  test('keeps what another program writes meanwhile, and says so', async () => {
    const { id, path, advancing } = await written();
    const fd = openSync(path, 'a');
    await advancing(steps);
    writeSync(fd, 'mine');
    const theirs = readFileSync(path);
    closeSync(fd);
    expect(await api.ended(id)).toMatchObject({
      changed: { append: 0, newBytes: 0 },
      warnings: [expect.stringContaining('a/file-1')],
    });
    expect(readFileSync(path).equals(theirs)).toBe(true);
  });

  test('keeps what a program writes afterwards, through a descriptor from before', async () => {
    const { id, path } = await written();
    const fd = openSync(path, 'a');
    await api.advance(id);
    writeSync(fd, 'mine');
    closeSync(fd);
    expect(readFileSync(path, 'latin1').slice(-4)).toBe('mine');
  });

  test('that is cancelled leaves the file as it is in one generation', async () => {
    const { id, path, advancing } = await written();
    await advancing(steps);
    expect((await api.cancel(id)).json.state).toBe('cancelled');
    expect(readdirSync(join(api.root, 'a'))).toEqual([`file-1.${extension}`]);
    expect(readFileSync(path).equals(make(`${statSync(path).size}.${extension}`, { seed: 's/1' }))).toBe(
      true,
    );
    expect((await api.verify(id, { generation: `0..${steps}` })).state).toBe('succeeded');
  });
});

test.each([300, 1000])('an append that a kill left with %i of its 1,000 bytes is finished', async (bytes) => {
  const spec = { seed: 's', files: [{ size: 10_000 }], changes: { append: 100 } };
  const { id } = await api.finish({ ...spec, directory: 'a' });
  await api.finish({ ...spec, directory: 'b', generation: 2 });
  appendFileSync(
    join(api.root, 'a/file-1.bin'),
    readFileSync(join(api.root, 'b/file-1.bin')).subarray(10_000, 10_000 + bytes),
  );
  expect(await api.advance(id, 2)).toMatchObject({ state: 'succeeded', warnings: [] });
  expect(stateOf(join(api.root, 'a'))).toEqual(stateOf(join(api.root, 'b')));
});

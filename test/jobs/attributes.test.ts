import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseRate } from '../../src/units/size.js';
import { ballast } from '../support/ballast.js';
import { scratch, service } from '../support/fixtures.js';

const DAY_MS = 86_400_000;

test('fill takes --file-times as ages, --file-mode and --allocate', async () => {
  const root = scratch();
  const flags =
    '--reserve 0 --directory d --size 1MB --count 9 --file-times 90d..30d --file-mode 0440 --allocate';
  expect((await ballast(['fill', '--volume', root, ...flags.split(' ')])).code).toBe(0);
  const stats = [...Array(9).keys()].map((i) => statSync(join(root, `d/file-${i + 1}.bin`)));
  const days = stats.map(({ mtimeMs }) => Math.round((Date.now() - mtimeMs) / DAY_MS));
  expect(Math.min(...days)).toBeGreaterThanOrEqual(30);
  expect(Math.max(...days)).toBeLessThanOrEqual(90);
  expect(new Set(days).size).toBeGreaterThan(1);
  for (const { mode, blocks } of stats) {
    expect(mode & 0o777).toBe(0o440);
    expect(512 * blocks).toBeGreaterThanOrEqual(2 ** 20);
  }
});

test.each([
  [{ fileTimes: { from: '1d', to: '9d' } }, 'older time first'],
  [{ fileTimes: { from: '1950-01-01' } }, '1970 to 2099'],
  [{ fileTimes: { from: '2020' } }, 'is not a date'],
  [{ fileMode: '4755' }, 'three octal digits'],
  [{ fileMode: '0200' }, 'allowed to read'],
  [{ allocate: true, content: { kind: 'random' } }, 'no other kind'],
  [{ allocate: true, rate: '1MB' }, 'no rate'],
])('%j is refused with the reason', async (fields, reason) => {
  const { json } = await (await service()).post({ files: [{ size: 1 }], ...fields });
  expect(json).toMatchObject({ status: 400, detail: expect.stringContaining(reason) });
});

test('a rate may be by the minute, the hour or the day', () => {
  expect(['60KB/min', '3600 KB / hour', '86400KB/d', '480kbit/min'].map((rate) => parseRate(rate))).toEqual([
    1024, 1024, 1024, 1000,
  ]);
  expect(() => parseRate('1Gb/h')).toThrow('ambiguous');
  expect(() => parseRate('1KB/d')).toThrow('too slow');
});

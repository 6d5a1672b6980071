// sets.json holds tokens that were handed out. Each must give the same paths, bytes, times and modes for good.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { service } from '../support/fixtures.js';

const SETS = JSON.parse(readFileSync('test/release/sets.json', 'utf8'));

test.each(SETS)('the token %# gives its released tar', async ({ token, tarSha256 }) => {
  const { body } = await (await service()).call(`/v1/sets/${token}.tar`);
  expect(hash('sha256', body)).toBe(tarSha256);
});

test('the token with a delivery still corrupts the first try of a file, at 1 KB', async () => {
  const { call } = await service();
  const path = `/v1/sets/${SETS[8].token}/file-1.bin`;
  const [first, second] = [(await call(path)).body, (await call(path)).body];
  expect([...first.keys()].filter((offset) => first[offset] !== second[offset])).toEqual([1024]);
});

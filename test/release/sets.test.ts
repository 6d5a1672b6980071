// sets.json holds tokens that were handed out. Each must give the same paths, bytes, times and modes for good.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { service } from '../support/fixtures.js';

test.each(JSON.parse(readFileSync('test/release/sets.json', 'utf8')))(
  'the token %# gives its released tar',
  async ({ token, tarSha256 }) => {
    const { body } = await (await service()).call(`/v1/sets/${token}.tar`);
    expect(hash('sha256', body)).toBe(tarSha256);
  },
);

import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { literal, transient } from '../../src/content/piece.js';

test('a transient piece is built once for reads that follow each other, and is not held for a reader that stalls', async () => {
  setFlagsFromString('--expose-gc');
  let builds = 0;
  const piece = transient(6, () => {
    builds++;
    return literal('abcdef');
  });
  const bytes = Buffer.alloc(6);
  piece.fill(bytes.subarray(0, 2), 0);
  piece.fill(bytes.subarray(2, 4), 2);
  expect(builds).toBe(1);
  await setImmediate();
  runInNewContext('gc')();
  piece.fill(bytes.subarray(4), 4);
  expect(builds).toBe(2);
  expect(bytes.toString()).toBe('abcdef');
});

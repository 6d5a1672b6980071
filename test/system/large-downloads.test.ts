import { expect, test } from 'vitest';
import { engine, read } from '../support/content.js';
import { server } from '../support/fixtures.js';
import { find } from '../support/programs.js';

test.each(['node', 'node24'])('on %s, a download past 4 GiB arrives, and ends as it should', async (name) => {
  const { url } = await server({}, { node: find(name) });
  const size = 2 ** 32 + 1;
  let bytes = 0;
  let tail = [];
  for await (const chunk of (await fetch(`${url}/v1/content/${size}`)).body) {
    bytes += chunk.length;
    tail = [tail.at(-1), chunk];
  }
  expect(bytes).toBe(size);
  expect(Buffer.concat(tail).subarray(-2)).toEqual(read(engine.open(String(size)), size - 2));
});

import { once } from 'node:events';
import { ServerResponse, createServer } from 'node:http';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { ListedHeadersResponse } from '../../src/http/server/listed-headers.js';

const name = fc.constantFrom('ETag', 'etag', 'Vary', 'VARY', 'X-A', 'X-B', 'x-b');
const change = fc.oneof(
  fc.tuple(fc.constant('setHeader'), name, fc.constantFrom('a', 7)),
  fc.tuple(fc.constant('removeHeader'), name),
);

test("headers are set, read and removed as in Node's own response", () => {
  fc.assert(
    fc.property(fc.array(change), name, (changes, asked) => {
      const [own, nodes] = [ListedHeadersResponse, ServerResponse].map((Response) => {
        const res = new Response({ method: 'GET' });
        for (const [method, ...args] of changes) res[method](...args);
        return [{ ...res.getHeaders() }, res.getHeaderNames(), res.getHeader(asked), res.hasHeader(asked)];
      });
      expect(own).toEqual(nodes);
    }),
  );
});

test('a line break in a header is refused, and so is a header that comes too late', async () => {
  const failures = [];
  const attempt = (work) => {
    try {
      work();
    } catch ({ code }) {
      failures.push(code);
    }
  };
  const server = createServer({ ServerResponse: ListedHeadersResponse }, (_, res) => {
    attempt(() => res.setHeader('X-A', 'a\r\nX-B: b').flushHeaders());
    res.setHeader('X-A', 'a').flushHeaders();
    attempt(() => res.setHeader('X-C', 'c'));
    res.end();
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { headers } = await fetch(`http://127.0.0.1:${server.address().port}`);
  expect([['x-a', 'x-b', 'x-c'].map((each) => headers.get(each)), failures]).toEqual([
    ['a', null, null],
    ['ERR_INVALID_CHAR', 'ERR_HTTP_HEADERS_SENT'],
  ]);
});

import { once } from 'node:events';
import { createServer } from 'node:http';
import { Socket, connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { TLSSocket } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { allowHalfOpen, responseOn, tcpSocketOf } from '../../src/http/node-internals.js';

test('a connection tells its response, and a client that has stopped sending is answered', async () => {
  const server = createServer();
  allowHalfOpen(server);
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = connect(server.address().port, '127.0.0.1').end('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
  const [req, res] = await once(server, 'request');
  expect(responseOn(req.socket)).toBe(res);
  await sleep(50);
  res.end('late');
  expect(String(Buffer.concat(await client.toArray()))).toMatch(/late$/);
});

test('a TLS socket leads to the socket under it', () => {
  const tcp = new Socket();
  expect(tcpSocketOf(new TLSSocket(tcp))).toBe(tcp);
  expect(tcpSocketOf(tcp)).toBe(tcp);
});

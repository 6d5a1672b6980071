// The soak's downloads and uploads. Each checks every byte that it is given.
import assert from 'node:assert/strict';
import { get } from 'node:http';
import { connect, constants } from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { KINDS as REGISTERED } from '../../dist/content/kinds/registry.js';
import { createContent } from '../../dist/index.js';
import { getRequest, rawRequest } from '../support/sockets.js';

export const KINDS = REGISTERED.map(({ name }) => name);
export const LEAST_BYTES = 20_000;

function drawContent(draw, maxBytes) {
  const [size, options] = [
    LEAST_BYTES + draw(maxBytes),
    { kind: KINDS[draw(KINDS.length)], seed: draw(1e9) },
  ];
  return { content: createContent(size, options), name: `${size}?${new URLSearchParams(options)}` };
}

export function expectBytes({ status, body, complete }, expectedStatus, bytes, name) {
  if (!complete) {
    const isRight = !bytes || status !== expectedStatus || body.equals(bytes.subarray(0, body.length));
    assert(isRight, `${name} has a wrong byte before its cut`);
    throw Object.assign(new Error('The response was cut.'), { code: 'ECONNRESET' });
  }
  if (status === 503) throw Object.assign(new Error('The server is stopping.'), { code: 'ECONNREFUSED' });
  assert.equal(status, expectedStatus, `${name}: ${body.subarray(0, 300)}`);
  assert(!bytes || body.equals(bytes), `${name} has a wrong byte`);
}

function http2Call(session, headers, body) {
  return new Promise((resolve) => {
    const [stream, chunks, answer] = [session.request(headers), [], {}];
    stream.on('response', (headers) => (answer.headers = headers));
    stream.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
    stream.on('close', () => {
      const { ':status': status, 'content-length': length } = answer.headers ?? {};
      const body = Buffer.concat(chunks);
      // Node's client reports no error for a stream whose connection closes, so only the length tells.
      resolve({ status, body, complete: body.length === Number(length) });
    });
    if (body) stream.end(body);
  });
}

export const TRANSFERS = {
  async download({ api }, draw) {
    const { content, name } = drawContent(draw, 4e6);
    expectBytes(await api.call(`/v1/content/${name}&chunked=${draw(2) === 0}`), 200, content.buffer(), name);
  },
  async range({ api }, draw) {
    const { content, name } = drawContent(draw, 4e9);
    const start = draw(content.size);
    const end = start + draw(5e5);
    expectBytes(
      await api.call(`/v1/content/${name}`, { headers: { Range: `bytes=${start}-${end}` } }),
      206,
      content.buffer({ start, end }),
      name,
    );
  },
  async repeated({ api }, draw) {
    const [size, kind] = [LEAST_BYTES + draw(9), KINDS[draw(KINDS.length)]];
    expectBytes(
      await api.call(`/v1/content/${size}?kind=${kind}`),
      200,
      createContent(size, { kind }).buffer(),
      kind,
    );
  },
  async set({ api }, draw) {
    const [size, kind, seed, number] = [
      LEAST_BYTES + draw(1e5),
      KINDS[draw(KINDS.length)],
      draw(1e9),
      1 + draw(9),
    ];
    const body = JSON.stringify({ seed, name: '{index}', files: [{ size, count: 9, content: { kind } }] });
    const made = await api.call('/v1/sets', { method: 'POST', body });
    expectBytes(made, 200, undefined, body);
    const bytes = createContent(size, { kind, seed: `${seed}/${number}` }).buffer();
    expectBytes(await api.call(made.json.url + number), 200, bytes, body);
    const tar = await api.call(`${made.json.url.slice(0, -1)}.tar`);
    expectBytes(tar, 200, undefined, body);
    assert(tar.body.includes(bytes), `the tar of ${body} has a wrong byte`);
  },
  async paced({ api }, draw) {
    const { content, name } = drawContent(draw, 1e5);
    expectBytes(await api.call(`/v1/content/${name}&rate=500KB`), 200, content.buffer(), name);
  },
  async abort({ api }, draw) {
    const path = `/v1/${draw(4) ? 'content' : 'checksum'}/${drawContent(draw, 4e9).name}`;
    const socket = await rawRequest(api.url, getRequest(path).repeat(1 + draw(3)), { reads: false });
    await sleep(draw(100));
    socket.destroy();
  },
  async slowReader({ api }, draw) {
    const { content, name } = drawContent(draw, 2e7);
    const response = await new Promise((resolve, reject) =>
      get(`${api.url}/v1/content/${name}`, { agent: false }, resolve).on('error', reject),
    );
    if (response.statusCode === 503) return response.destroy();
    let start = 0;
    for await (const chunk of response) {
      assert(
        content.buffer({ start, end: (start += chunk.length) - 1 }).equals(chunk),
        `${name} has a wrong byte`,
      );
      if (draw(20) === 0) await sleep(50);
    }
    assert.equal(start, content.size);
  },
  async upload({ api }, draw) {
    const { content, name } = drawContent(draw, 4e6);
    expectBytes(
      await api.call(`/v1/verify/${name}`, { method: 'PUT', body: content.buffer() }),
      200,
      undefined,
      name,
    );
    (
      await rawRequest(api.url, 'PUT /v1/sink HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\nless')
    ).end();
  },
  /** Downloads, one that is dropped, and an upload, all at once on one connection. */
  async http2({ secure }, draw) {
    const session = connect(secure.url, { ca: secure.ca }).on('error', () => {});
    const download = async ({ content, name }) =>
      expectBytes(await http2Call(session, { ':path': `/v1/content/${name}` }), 200, content.buffer(), name);
    const upload = async ({ content, name }) => {
      const headers = { ':path': `/v1/verify/${name}`, ':method': 'PUT' };
      expectBytes(await http2Call(session, headers, content.buffer()), 200, undefined, name);
    };
    try {
      const dropped = session.request({ ':path': `/v1/content/${drawContent(draw, 4e9).name}` });
      dropped.on('error', () => {}).once('response', () => dropped.close(constants.NGHTTP2_CANCEL));
      await Promise.all([download, download, download, upload].map((move) => move(drawContent(draw, 2e6))));
    } finally {
      session.destroy();
    }
  },
};

// Many clients at once, each of which stays until the crowd leaves.
import { once } from 'node:events';
import * as http2 from 'node:http2';
import { connect } from 'node:net';

const STREAMS_PER_SESSION = 200;
const discarded = Buffer.alloc(2 ** 16);

function overHttp1(url, connections) {
  return ({ path, upload, reads = true }) =>
    new Promise((resolve) => {
      let status;
      const callback = (length) => {
        const isFirst = status === undefined;
        status ??= Number(discarded.toString('latin1', 9, 12));
        if (status !== 200 || !isFirst || discarded.indexOf('\r\n\r\n') + 4 < length) resolve(status);
        return reads || isFirst;
      };
      const socket = connect({
        port: new URL(url).port,
        host: '127.0.0.1',
        onread: { buffer: discarded, callback },
      });
      connections.push(socket.on('error', () => {}).once('close', () => resolve('dropped')));
      const expectation = upload ? `Content-Length: ${100 * upload.length}\r\nExpect: 100-continue\r\n` : '';
      socket.write(`${upload ? 'PUT' : 'GET'} ${path} HTTP/1.1\r\nHost: a\r\n${expectation}\r\n`);
      if (upload) socket.write(upload);
    });
}

function overHttp2(url, connections) {
  let count = 0;
  return ({ path, upload, reads = true }) =>
    new Promise((resolve) => {
      if (count++ % STREAMS_PER_SESSION === 0) {
        const session = http2.connect(url, { rejectUnauthorized: false, maxSessionMemory: 4096 });
        // Streams that are not read would use up the usual window, and hold up the others.
        connections.push(
          session.on('error', () => {}).once('connect', () => session.setLocalWindowSize(2 ** 30)),
        );
      }
      const stream = connections
        .at(-1)
        .request({ ':path': path, ...(upload && { ':method': 'PUT', expect: '100-continue' }) });
      stream.on('error', () => {}).once('close', () => resolve(`dropped with code ${stream.rstCode}`));
      stream.once('continue', () => resolve(100));
      stream.once('response', ({ ':status': status }) => {
        if (status !== 200) return (resolve(status), stream.close(http2.constants.NGHTTP2_CANCEL));
        stream.on('data', () => (resolve(status), reads || stream.pause()));
      });
      if (upload) stream.write(upload);
    });
}

/**
 * Sends `count` requests, over HTTP/2 if the URL is one of HTTPS. `requestOf` gives each one's `path`, and maybe the
 * start of an `upload`, or `reads: false`. `answers` gives how many got each status, once each has the first byte of
 * its body. An upload that has been accepted counts as 100.
 */
export function crowdOf(url, count, requestOf) {
  const connections = [];
  const send = (url.startsWith('https') ? overHttp2 : overHttp1)(url, connections);
  const answers = Promise.all(Array.from({ length: count }, (_, i) => send(requestOf(i)))).then((statuses) =>
    statuses.reduce((counts, status) => ({ ...counts, [status]: (counts[status] ?? 0) + 1 }), {}),
  );
  const leave = (connection) =>
    connection.destroyed || (connection.destroy(), once(connection, 'close').catch(() => {}));
  return { answers, leave: () => Promise.all(connections.map(leave)) };
}

import { once } from 'node:events';
import { connect } from 'node:net';

/** A raw connection on which `text` has been sent. `received` grows until `ended` resolves. */
export async function rawRequest(url, text, { reads = true } = {}) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  await once(socket, 'connect');
  socket.write(text);
  Object.assign(socket, { received: '', ended: new Promise((resolve) => socket.once('close', resolve)) });
  return reads ? socket.on('data', (chunk) => (socket.received += chunk.toString('latin1'))) : socket.pause();
}

export function getRequest(path) {
  return `GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`;
}

// All that Ballast uses of Node beyond its documented API. test/http/node-internals.test.ts fails when Node changes one.
import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** The response that an HTTP/1.1 connection is working on. */
export function responseOn(socket: Socket): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;
}

/** The TCP socket under a TLS socket. Any other is its own. */
export function tcpSocketOf(socket: Socket): Socket {
  return (socket as { _parent?: Socket | null })._parent ?? socket;
}

/** Has a server answer a client that has shut down its sending side. By default Node drops it. */
export function allowHalfOpen(server: Server): void {
  Object.assign(server, { httpAllowHalfOpen: true });
}

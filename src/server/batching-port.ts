import type { Message, Port } from '../runtime/rpc.js';

/**
 * A port to another process that sends all messages of one turn of the event loop together. Every stream takes a
 * slot and gives it back, and a system call for each would cost more than a small response does.
 */
export function batchingPort(
  send: (batch: Message[]) => void,
  listen: (receive: (batch: Message[]) => void) => void,
): Port {
  const outbox: Message[] = [];
  return {
    send(message) {
      if (outbox.push(message) === 1) setImmediate(() => send(outbox.splice(0)));
    },
    listen: (receive) => listen((batch) => batch.forEach(receive)),
  };
}

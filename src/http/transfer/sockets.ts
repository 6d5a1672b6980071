import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { tcpSocketOf } from '../node-internals.js';

/** Ends a connection with a TCP reset, which also frees what the kernel still holds for it. */
export function reset(socket: Socket): void {
  // Node cannot reset a TLS socket, only the TCP socket under it.
  const tcp = tcpSocketOf(socket);
  if (!tcp.destroyed) tcp.resetAndDestroy();
  socket.destroy();
}

/** A socket that is established, half closed or listening: its two ports and its send queue. */
const TABLE_ROW = /^ *\d+: \w+:(\w+) \w+:(\w+) 0[18A] (\w+):/gm;
const TABLE_AGE_MS = 20;
const PRESENCE_POLL_MS = 250;
const KEEPALIVE_MS = 5000;

/** Tells how many bytes a peer has yet to acknowledge. Only Linux says; elsewhere it is always undefined. */
export class SendQueues {
  private table: { rows: Promise<Map<string, number>>; freshUntilMs: number } | undefined;

  /** For a socket that is neither read nor written, so that Node would not notice its end. Only Linux tells. */
  destroyWhenGone(socket: Socket): void {
    socket.setKeepAlive(true, KEEPALIVE_MS);
    const poll = async (): Promise<void> => {
      // An empty table is one that cannot be read: the server's own listening socket is always in it.
      if ((await this.of(socket)) === undefined && (await this.table!.rows).size > 0) socket.destroy();
    };
    const timer = setInterval(() => void poll(), PRESENCE_POLL_MS);
    socket.once('close', () => clearInterval(timer));
  }

  async of({ localPort, remotePort }: Socket): Promise<number | undefined> {
    if (!this.table || this.table.freshUntilMs < performance.now()) {
      const table = { rows: readTable(), freshUntilMs: Infinity };
      void table.rows.then(() => (table.freshUntilMs = performance.now() + TABLE_AGE_MS));
      this.table = table;
    }
    return (await this.table.rows).get(`${localPort} ${remotePort}`);
  }
}

async function readTable(): Promise<Map<string, number>> {
  const texts = await Promise.all(
    ['tcp', 'tcp6'].map((name) => readFile(`/proc/net/${name}`, 'latin1').catch(() => '')),
  );
  const rows = new Map<string, number>();
  for (const [, ...fields] of texts.join('').matchAll(TABLE_ROW)) {
    const [local, remote, queued] = fields.map((field) => parseInt(field, 16));
    const key = `${local} ${remote}`;
    rows.set(key, (rows.get(key) ?? 0) + queued!);
  }
  return rows;
}

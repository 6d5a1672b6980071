import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { tcpSocketOf } from '../node-internals.js';

/** Ends a connection with a TCP reset, which also frees what the kernel still holds for it. */
export function reset(socket: Socket): void {
  // Node cannot reset a TLS socket, only the TCP socket under it.
  const tcp = tcpSocketOf(socket);
  if (!tcp.destroyed) tcp.resetAndDestroy();
  socket.destroy();
}

/** A socket's two ends, its state, its send queue and its inode. An IPv4 address is the end of an IPv6 one. */
const TABLE_ROW = /^ *\d+: \w*(\w{8}):(\w+) \w*(\w{8}):(\w+) (\w\w) (\w+):\S+ \S+ \S+ +\d+ +\d+ (\d+)/gm;
const ESTABLISHED = '01';
const CLOSE_WAIT = '08';
/** FIN-WAIT-1 and FIN-WAIT-2. */
const CLOSING = ['04', '05'];
const LISTENING = '0A';
const TABLE_AGE_MS = 20;
const PRESENCE_POLL_MS = { least: 250, perSocket: 0.5 };
const KEEPALIVE_MS = 5000;

interface SocketTable {
  /** The connections that can still be written to, and those that listen, by their two ports. */
  open: Map<string, { queuedBytes: number; peerEnds: string }>;
  /** The ends of the sockets that their programs have closed, and that the kernel is still winding up. */
  orphans: Set<string>;
}

/** What the kernel knows of a connection, and Node does not tell. Only Linux says. */
export class SendQueues {
  private table: { rows: Promise<SocketTable>; freshUntilMs: number } | undefined;
  private readonly watched = new Set<Socket>();
  private isPolling = false;

  /**
   * For a socket that is not being read, so that Node would not notice its end. A client that has closed it says so only
   * after all that it has sent. If it is on this machine, its own socket shows that sooner.
   */
  destroyWhenGone(socket: Socket): () => void {
    const forget = (): void => {
      this.watched.delete(socket);
      socket.off('close', forget);
    };
    this.watched.add(socket.setKeepAlive(true, KEEPALIVE_MS).once('close', forget));
    if (!this.isPolling) void this.poll();
    return forget;
  }

  /** How many bytes the peer has yet to acknowledge. */
  async of({ localPort, remotePort }: Socket): Promise<number | undefined> {
    return (await this.read()).open.get(`${localPort} ${remotePort}`)?.queuedBytes;
  }

  /** The server's own listening socket is always in a table that can be read. */
  async isKnown(): Promise<boolean> {
    return (await this.read()).open.size > 0;
  }

  private async poll(): Promise<void> {
    this.isPolling = true;
    for (let rows = 0; this.watched.size > 0;) {
      await sleep(Math.max(PRESENCE_POLL_MS.least, rows * PRESENCE_POLL_MS.perSocket), undefined, {
        ref: false,
      });
      // Only those that were there before the table was read can be missed in it.
      const suspects = [...this.watched];
      const absent = await this.absentOf(suspects);
      // The kernel may skip a row while sockets come and go, so a second reading must agree.
      if (absent.length > 0) await sleep(2 * TABLE_AGE_MS, undefined, { ref: false });
      for (const socket of absent.length > 0 ? await this.absentOf(absent) : [])
        if (this.watched.has(socket)) socket.destroy();
      rows = (await this.table!.rows).open.size;
    }
    this.isPolling = false;
  }

  private async absentOf(sockets: Socket[]): Promise<Socket[]> {
    const { open, orphans } = await this.read();
    return sockets.filter(({ localPort, remotePort }) => {
      const row = open.get(`${localPort} ${remotePort}`);
      return open.size > 0 && (!row || orphans.has(row.peerEnds));
    });
  }

  private read(): Promise<SocketTable> {
    if (!this.table || this.table.freshUntilMs < performance.now()) {
      const table = { rows: readTable(), freshUntilMs: Infinity };
      void table.rows.then(() => (table.freshUntilMs = performance.now() + TABLE_AGE_MS));
      this.table = table;
    }
    return this.table.rows;
  }
}

async function readTable(): Promise<SocketTable> {
  const texts = await Promise.all(
    ['tcp', 'tcp6'].map((name) => readFile(`/proc/net/${name}`, 'latin1').catch(() => '')),
  );
  const table: SocketTable = { open: new Map(), orphans: new Set() };
  for (const [, local, localPort, remote, remotePort, state, queued, inode] of texts
    .join('')
    .matchAll(TABLE_ROW)) {
    if (![ESTABLISHED, CLOSE_WAIT, LISTENING].includes(state!)) {
      if (inode === '0' && CLOSING.includes(state!))
        table.orphans.add(`${local}:${localPort} ${remote}:${remotePort}`);
      continue;
    }
    const key = `${parseInt(localPort!, 16)} ${parseInt(remotePort!, 16)}`;
    const queuedBytes = (table.open.get(key)?.queuedBytes ?? 0) + parseInt(queued!, 16);
    table.open.set(key, { queuedBytes, peerEnds: `${remote}:${remotePort} ${local}:${localPort}` });
  }
  return table;
}

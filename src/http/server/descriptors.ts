import { readFileSync, readdirSync } from 'node:fs';
import type { Server, Socket } from 'node:net';
import type { Log } from '../../telemetry/log.js';

/** For files, threads and the pipes between processes. */
const SPARE_DESCRIPTORS = 16;
const LOG_EVERY_MS = 10_000;

function limitAndUse(): { limit: number; used: number } {
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return { limit: Number(limit ?? Infinity), used: readdirSync('/proc/self/fd').length };
  } catch {
    return { limit: Infinity, used: 0 };
  }
}

/** At the limit on open files, Node drops new connections without a word. This says so: at the start, and when it is near. */
export function watchDescriptors(server: Server, maxStreams: number, log: Log): void {
  const { limit, used } = limitAndUse();
  const room = limit - used - SPARE_DESCRIPTORS;
  if (room < maxStreams)
    log.warn(
      { limit, maxStreams },
      'ulimit -n is too low for BALLAST_MAX_STREAMS: raise it, or connections will be dropped',
    );
  let open = 0;
  let quietUntilMs = 0;
  const closed = (): void => void open--;
  server.on('connection', (socket: Socket) => {
    socket.once('close', closed);
    if (++open < room || performance.now() < quietUntilMs) return;
    quietUntilMs = performance.now() + LOG_EVERY_MS;
    log.error({ limit, connections: open }, 'ulimit -n is used up, so new connections are dropped');
  });
}

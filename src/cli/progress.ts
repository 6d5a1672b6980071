import { setImmediate } from 'node:timers/promises';
import { Speedometer } from '../telemetry/speedometer.js';
import { formatBytes, formatSeconds } from '../units/format.js';
import type { Terminal } from './terminal.js';

const SHOW_EVERY_MS = 50;

export type Show = (bytes: number, bytesPerSecond: number) => void;

/** Runs `work` with a bar on standard error, if that is a terminal. */
export async function withBar<T>(
  { stderr }: Terminal,
  totalBytes: number,
  work: (show: Show) => Promise<T>,
): Promise<T> {
  if (!stderr.isTTY) return work(() => undefined);
  const { SingleBar } = await import('cli-progress');
  const format = '{bar} {percentage}% {figures}';
  const bar = new SingleBar({ stream: stderr, format, barsize: 20, clearOnComplete: true, linewrap: true });
  bar.start(totalBytes, 0, { figures: '' });
  return work((bytes, bytesPerSecond) => {
    const left =
      bytesPerSecond > 0 ? `, ${formatSeconds(Math.max(0, totalBytes - bytes) / bytesPerSecond)} left` : '';
    bar.update(bytes, {
      figures: `${formatBytes(bytes)} of ${formatBytes(totalBytes)}, ${formatBytes(bytesPerSecond)}/s${left}`,
    });
  }).finally(() => bar.stop());
}

/** For work on this thread, which awaits `step` after each chunk. That moves the bar, and throws after Ctrl-C. */
export function withSteps<T>(
  terminal: Terminal,
  totalBytes: number,
  work: (step: (bytes: number) => Promise<void>) => Promise<T>,
): Promise<T> {
  const meter = new Speedometer();
  let doneBytes = 0;
  let showAtMs = 0;
  return withBar(terminal, totalBytes, (show) =>
    work(async (bytes) => {
      doneBytes += bytes;
      meter.add(bytes);
      if (performance.now() < showAtMs) return;
      showAtMs = performance.now() + SHOW_EVERY_MS;
      show(doneBytes, meter.read());
      await setImmediate();
      terminal.signal.throwIfAborted();
    }),
  );
}

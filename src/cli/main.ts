#!/usr/bin/env node
import { constants } from 'node:os';
import { run } from './program.js';

const { argv, env, stdout, stderr } = process;
const interruption = new AbortController();
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

function stopCatchingSignals(): void {
  for (const name of SIGNALS) {
    // The kernel drops a signal that a container's first process does not catch.
    if (process.pid === 1) process.on(name, () => process.exit(128 + constants.signals[name]));
    process.off(name, interrupt);
  }
}

/** The first signal asks the command to stop. A second one ends it. */
function interrupt(signal: NodeJS.Signals): void {
  stopCatchingSignals();
  interruption.abort(signal);
}

for (const name of SIGNALS) process.on(name, interrupt);
// A reader that has gone, such as `head`, is no fault. Any other failed write is handled by the code that made it.
for (const stream of [stdout, stderr]) stream.on('error', () => undefined);

const terminal = {
  env,
  openStdin: () => process.stdin,
  stdout,
  stderr,
  signal: interruption.signal,
  stopCatchingSignals,
};
void run(argv.slice(2), terminal).then((exitCode) => (process.exitCode = exitCode));

#!/usr/bin/env node
import { run } from './program.js';

const { argv, env, stdin, stdout, stderr } = process;
const interruption = new AbortController();

// A second signal finds no listener, and so ends the process at once.
const signals = ['SIGINT', 'SIGTERM'] as const;
function interrupt(signal: NodeJS.Signals): void {
  for (const name of signals) process.off(name, interrupt);
  interruption.abort(signal);
}
for (const name of signals) process.on(name, interrupt);
// A reader that has gone, such as `head`, is no fault. A write that fails otherwise is met where it is made.
for (const stream of [stdout, stderr]) stream.on('error', () => undefined);

process.exitCode = await run(argv.slice(2), { env, stdin, stdout, stderr, signal: interruption.signal });

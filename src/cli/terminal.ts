import type { Readable } from 'node:stream';
import type { Environment } from '../config/settings.js';

/** All that a command knows of the process that runs it. */
export interface Terminal {
  env: Environment;
  /** Opening it takes a while, and few commands read it. */
  openStdin(): Readable;
  stdout: NodeJS.WriteStream;
  stderr: NodeJS.WriteStream;
  /** Aborted, with the signal's name, by Ctrl-C or SIGTERM. */
  signal: AbortSignal;
  /** From now on a signal ends the process at once, even in a system call that blocks. */
  stopCatchingSignals(): void;
}

/** The values of a command's flags. */
export type Flags = Record<string, string | boolean | undefined>;

/** The value of a flag that takes one. */
export function textOf(flags: Flags, name: string): string | undefined {
  return flags[name] === undefined ? undefined : String(flags[name]);
}

/** Prints a command's result: as JSON with --json, and otherwise as a line for people. */
export function report(stream: NodeJS.WriteStream, flags: Flags, result: object, line: string): void {
  stream.write(`${flags.json ? JSON.stringify(result) : line}\n`);
}

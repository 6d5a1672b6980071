import type { Readable } from 'node:stream';
import type { Environment } from '../config/settings.js';

/** All that a command knows of the process that runs it, or of the program that calls it through the library. */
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
  /** Tells people of a warning or a refusal. */
  say(message: string): void;
  /** Gives a command's result: as JSON, or as a line for people. By default it goes to standard output. */
  report(result: object, line: string, stream?: NodeJS.WriteStream): void;
}

/** The values of a command's flags. */
export type Flags = Record<string, string | boolean | undefined>;

/** The value of a flag that takes one. */
export function textOf(flags: Flags, name: string): string | undefined {
  return flags[name] === undefined ? undefined : String(flags[name]);
}

import type { Environment } from '../config/settings.js';
import { BallastError, quote } from '../errors.js';

/** JavaScript has no compiler to point out an option that is misspelt. */
export function refuseOthers(others: object): void {
  const [name] = Object.keys(others);
  if (name !== undefined) throw new BallastError('unknown_option', `There is no option ${quote(name)}.`);
}

/** The process's own environment is never read, so that a test does the same on every machine. */
export function environmentOf(settings: Record<string, string | number | boolean | undefined>): Environment {
  return Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, value?.toString()]));
}

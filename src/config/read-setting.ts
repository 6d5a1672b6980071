import { realpathSync, statSync } from 'node:fs';
import { BallastError, messageOf, quote } from '../errors.js';
import { parseDuration } from '../units/duration.js';
import { parseSize } from '../units/size.js';
import { type Environment, SETTINGS, type Setting } from './settings.js';

export function badSetting(name: string, why: string): BallastError {
  return new BallastError('invalid_option', `${name}: ${why}`);
}

/** Reads one setting, and names it in any error. An empty value counts as none. */
export function readSetting<T>(env: Environment, name: string, parse: (text: string) => T): T | undefined {
  const text = env[name]?.trim() || (SETTINGS as Record<string, Setting>)[name]?.default;
  try {
    return text === undefined ? undefined : parse(text);
  } catch (error) {
    throw badSetting(name, messageOf(error));
  }
}

export function integer(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d[\d_,]*$/.test(text) ? parseSize(text) : NaN;
    if (value >= min && value <= max && !/,\d{1,2}$/.test(text)) return value;
    throw new Error(`${quote(text)} is not a whole number from ${min} to ${max}.`);
  };
}

export function oneOf(choices: string[]): (text: string) => string {
  return (text) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw new Error(`${quote(text)} is not one of ${choices.join(', ')}.`);
  };
}

export function boolean(text: string): boolean {
  return ['true', '1'].includes(oneOf(['true', 'false', '1', '0'])(text));
}

export function existingFolder(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return realpathSync(path);
  throw new BallastError('invalid_path', `${quote(path)} is not an existing folder.`);
}

export function timeout(text: string): number {
  const ms = parseDuration(text, '1d');
  if (ms >= 100) return ms;
  throw new Error('the least is 100ms.');
}

/** Going on without it would give other bytes than its user expects. */
export function refuseRevisionSetting(env: Environment): void {
  readSetting(env, 'BALLAST_REVISION', (text) => {
    throw new Error(
      `this setting is gone. Unset it, and state "revision=${text}" in each URL or job that needs those bytes.`,
    );
  });
}

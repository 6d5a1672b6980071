import { totalmem } from 'node:os';
import { BallastError, quote } from '../errors.js';
import { GB, parseSize } from './size.js';

/** The part of a filesystem that jobs leave free: a share of it, or `maxBytes` if that is less. */
export interface Reserve {
  percent?: number;
  maxBytes: number;
}

export const DEFAULT_RESERVE: Reserve = { percent: 5, maxBytes: 5 * GB };

const MAX_RESERVE_INODES = 100_000;

/** Reads a size, a percentage or `memory`. */
export function parseReserve(input: string): Reserve {
  const text = input.trim().toLowerCase();
  if (text === 'memory') return { maxBytes: totalmem() };
  if (!text.endsWith('%')) return { maxBytes: parseSize(input) };
  const percent = Number(/^(\d+(?:\.\d+)?)\s*%$/.exec(text)?.[1]);
  if (!(percent <= 100)) {
    throw new BallastError('invalid_option', `${quote(input)} is not a percentage from 0% to 100%.`);
  }
  return { percent, maxBytes: Number.MAX_SAFE_INTEGER };
}

export function reserveBytesOf({ percent, maxBytes }: Reserve, totalBytes: number): number {
  return percent === undefined ? maxBytes : Math.min(maxBytes, Math.ceil((totalBytes * percent) / 100));
}

/** The reserve's percentage of the inodes. A reserve that is a size takes the share that it has of the bytes. */
export function reserveInodesOf(
  { percent, maxBytes }: Reserve,
  totalBytes: number,
  totalInodes: number,
): number {
  const inodes =
    percent === undefined
      ? (totalInodes * maxBytes) / Math.max(1, totalBytes)
      : (totalInodes * percent) / 100;
  return Math.min(MAX_RESERVE_INODES, totalInodes, Math.ceil(inodes));
}

// Numbers as people type them in flags and job files.
import { BallastError, quote } from '../errors.js';

/** The fields and flags that count whole things, bytes among them. */
const WHOLE = new Set(
  'count generation depth fanout columns entries width height pages sampleRate lineLength size min median max bytes totalSize maxSize fileSize leaveFree block rate quota reserve'.split(
    ' ',
  ),
);

/** In much of the world `10.000` is ten thousand. Nobody writes ten that way, so it is not taken for ten. */
export function refuseDottedThousands(field: string, written: string): void {
  const number = /^\s*([1-9]\d{0,2}(?:\.\d{3})+)\s*(?:b|bytes)?\s*$/i.exec(written)?.[1];
  if (number === undefined || !WHOLE.has(field)) return;
  throw new BallastError(
    'invalid_request',
    `${field}: ${quote(written)} is ambiguous, because a point starts a fraction here. For thousands, write ${number.replaceAll('.', '')}.`,
  );
}

/** A flag's number. What is not one stays as it is, for the check that follows to name. */
export function numberOf(value: unknown): unknown {
  const digits = String(value).replace(/(?<=\d)[_,](?=\d{3}\b)|_|%$/g, '');
  return digits.trim() !== '' && Number.isFinite(Number(digits)) ? Number(digits) : value;
}

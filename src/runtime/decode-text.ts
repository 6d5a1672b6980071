import { TextDecoder, getBOMEncoding } from '@exodus/bytes/encoding-lite.js';
import { BallastError } from '../errors.js';

/** The encoding that a text's byte-order mark names, or else the stated one. */
export function encodingOf(bytes: Uint8Array, stated = 'utf-8'): string {
  return getBOMEncoding(bytes) ?? stated;
}

/** Reads text with its lines ending in LF. An encoding is never guessed: `subject` names the text in the refusal. */
export function decodeText(bytes: Uint8Array, subject: string, stated?: string): string {
  const refuse = (): never => {
    throw new BallastError(
      'invalid_request',
      `${subject} is not text in UTF-8, or in UTF-16 with a byte-order mark. Save it as UTF-8.`,
    );
  };
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes, stated), { fatal: true }).decode(bytes);
  } catch {
    return refuse();
  }
  if (text.includes('\0')) refuse();
  return text
    .replace(/\r*\n|\r/g, '\n')
    .replace(/^\ufeff/gm, '')
    .replace(/\cZ\n*$/, '');
}

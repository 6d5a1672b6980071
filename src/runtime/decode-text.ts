import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** Tells UTF-16 without a byte-order mark by its zero bytes, which no other text holds. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes.length % 2 !== 0 || !bytes.includes(0)) return undefined;
  let balance = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0) balance += at % 2 ? 1 : -1;
  return balance > 0 ? 'utf-16le' : 'utf-16be';
}

/** The Unicode encoding that the bytes are in, if they are in one. */
export function unicodeEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000') return 'utf-32le';
  if (start === '0000feff') return 'utf-32be';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  return unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
}

/** Reads text as people save it: Unicode with or without a mark, or else a code page. Lines end in LF. */
export function decodeText(bytes: Buffer, codePage = 'windows-1252'): string {
  return iconv
    .decode(bytes, unicodeEncodingOf(bytes) ?? codePage)
    .replace(/\r*\n|\r/g, '\n')
    .replace(/^\ufeff/gm, '')
    .replace(/\cZ\n*$/, '');
}

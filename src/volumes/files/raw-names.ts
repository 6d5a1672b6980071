// A name on a disk is any bytes. In one that is not UTF-8, each byte past ASCII becomes a lone surrogate from U+DC80 up,
// as in Python's surrogateescape. So the name stays a string, differs from every other, and leads back to its file.
import { isUtf8 } from 'node:buffer';

const RAW_BYTES = /([\udc80-\udcff])/gu;
const OFFSET = 0xdc00;

export function nameOf(bytes: Buffer): string {
  const name = bytes.toString();
  return !name.includes('\ufffd') || isUtf8(bytes)
    ? name
    : String.fromCharCode(...Array.from(bytes, (byte) => (byte < 0x80 ? byte : OFFSET + byte)));
}

/** A path for a system call. */
export function rawPath(path: string): string | Buffer {
  if (!/\p{Surrogate}/u.test(path)) return path;
  return Buffer.concat(
    path.split(RAW_BYTES).map((text, i) => Buffer.from(text, i % 2 === 0 ? 'utf8' : 'latin1')),
  );
}

/** A path as valid text, with such bytes written as in `\xFF`. */
export function escapeRawBytes(path: string): string {
  return path.replace(RAW_BYTES, (raw) => `\\x${(raw.charCodeAt(0) - OFFSET).toString(16).toUpperCase()}`);
}

export const PREVIEW_BYTES = 1024;

const ROW_BYTES = 16;

function hexRow(bytes: Uint8Array, offset: number): string {
  const row = [...bytes.subarray(offset, offset + ROW_BYTES)];
  const hex = row.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
  const text = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
  return `${offset.toString(16).padStart(4, '0')}  ${hex.padEnd(3 * ROW_BYTES)} ${text}`;
}

/** The first bytes of some content: as text if they are text, and else in hex. */
export function previewOf(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes, { stream: true });
  if (!/[\p{Cc}\ufffd]/u.test(text.replace(/[\t\r\n]/g, ''))) return text;
  return Array.from({ length: Math.ceil(bytes.length / ROW_BYTES) }, (_, i) =>
    hexRow(bytes, i * ROW_BYTES),
  ).join('\n');
}

/** Reads the start of a response, and lets the rest go. */
export async function firstBytes(response: Response): Promise<Uint8Array> {
  const reader = response.body!.getReader();
  const bytes: number[] = [];
  while (bytes.length < PREVIEW_BYTES) {
    const { value, done } = await reader.read();
    if (done) break;
    bytes.push(...value.subarray(0, PREVIEW_BYTES - bytes.length));
  }
  await reader.cancel();
  return Uint8Array.from(bytes);
}

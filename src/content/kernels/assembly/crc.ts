// CRC-32 with no carry-less multiply. x^300 + x^155 + x^117 + x^89 + 1 is a multiple of the CRC
// polynomial, and so is its eighth power. A byte can therefore be dropped by XORing it into the bytes
// 145, 183, 211 and 300 places on (the "Chorba" method). That is done 16 bytes at a time, and only the
// last 300 or so bytes go through tables.

export const CRC_WORK_BYTES: u32 = 1280 * 1024;

const SPAN: u32 = 300;
/** The folded bytes, after SPAN bytes that stay zero. */
const WORK: usize = memory.data(CRC_WORK_BYTES + 1024, 64) + 320;
const REST: usize = memory.data(384, 16);
const TABLES: usize = memory.data(8 * 1024, 64);

function step(crc: u32, byte: u32): u32 {
  return (crc >> 8) ^ load<u32>(TABLES + (((crc ^ byte) & 255) << 2));
}

for (let byte: u32 = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xedb88320 : crc >> 1;
  store<u32>(TABLES + (byte << 2), crc);
}
for (let at = TABLES; at < TABLES + 7 * 1024; at += 4) store<u32>(at, step(load<u32>(at), 0), 1024);

function lookUp(table: u32, bits: u32): u32 {
  return load<u32>(TABLES + (table << 10) + ((bits & 255) << 2));
}

function byTables(at: usize, length: u32): u32 {
  const end = at + length;
  let crc: u32 = 0;
  for (; at + 8 <= end; at += 8) {
    const a = load<u32>(at) ^ crc;
    const b = load<u32>(at, 4);
    crc = lookUp(3, b) ^ lookUp(2, b >> 8) ^ lookUp(1, b >> 16) ^ lookUp(0, b >> 24);
    crc ^= lookUp(7, a) ^ lookUp(6, a >> 8) ^ (lookUp(5, a >> 16) ^ lookUp(4, a >> 24));
  }
  for (; at < end; at++) crc = step(crc, load<u8>(at));
  return crc;
}

/** The 16 bytes at `from`, with all that earlier bytes pass on to them. `back` is SPAN before them in WORK. */
function gather(from: usize, back: usize): v128 {
  const far = v128.xor(v128.xor(v128.load(from), v128.load(back)), v128.load(back, 89));
  return v128.xor(far, v128.xor(v128.load(back, 117), v128.load(back, 155)));
}

/** The CRC-32 register after these bytes, started at zero and not inverted. */
export function crcRemainder(from: usize, length: u32): u32 {
  if (length < 2 * SPAN) return byTables(from, length);
  const folded = (length - SPAN) & ~15;
  let back = WORK - SPAN;
  for (const end = from + folded; from < end; from += 16, back += 16) {
    v128.store(back, inline.always(gather(from, back)), SPAN);
  }
  memory.fill(WORK + folded, 0, 320);
  for (let i: u32 = 0; i < 320; i += 16) v128.store(REST + i, inline.always(gather(from + i, back + i)));
  return byTables(REST, length - folded);
}

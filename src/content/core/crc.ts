// CRC-32 arithmetic. CRC-32 is linear, so a block whose remainder is zero counts exactly as a run of zero
// bytes would. Blocks are "sealed" to that remainder, and a ZIP entry's CRC is known with no first pass.

const POLYNOMIAL = 0xedb88320;

/** The product of two polynomials modulo the CRC polynomial. The top bit is x^0. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1) {
    product ^= b & (a >> 31);
    b = (b >>> 1) ^ (POLYNOMIAL & -(b & 1));
  }
  return product >>> 0;
}

/** x^(8 x 2^i): what a register is multiplied by when 2^i zero bytes pass through it. */
const SHIFTS = [0x00800000];
while (SHIFTS.length < 53) SHIFTS.push(multiply(SHIFTS.at(-1)!, SHIFTS.at(-1)!));

function shift(register: number, bytes: number): number {
  for (let i = 0; bytes > 0; i++, bytes = Math.floor(bytes / 2)) {
    if (bytes % 2 === 1) register = multiply(register, SHIFTS[i]!);
  }
  return register;
}

/** The CRC of two byte strings joined, from the CRC of each. */
export function joinCrcs(first: number, second: number, secondBytes: number): number {
  return (shift(first, secondBytes) ^ second) >>> 0;
}

/** The CRC of that many zero bytes, and so of that many sealed ones. Any other CRC is its remainder XOR this. */
export function crcOfZeros(bytes: number): number {
  return ~shift(0xffffffff, bytes) >>> 0;
}

export const WHITESPACE_SEAL_BYTES = 32;
const SPACE = 0x20;
const TAB = 0x09;

/** For each bit of a remainder, which of 32 bytes flip just that bit when they are XORed with `flip`. */
function solveFlips(flip: number): number[] {
  const rows = Array.from({ length: 32 }, (_, place) => ({
    bits: shift(flip, WHITESPACE_SEAL_BYTES - place),
    places: 1 << place,
  }));
  for (let bit = 0; bit < 32; bit++) {
    const found = rows.findIndex((row, i) => i >= bit && (row.bits >>> bit) & 1);
    const pivot = rows[found]!;
    [rows[found], rows[bit]] = [rows[bit]!, pivot];
    for (const row of rows.filter((row) => row !== pivot && (row.bits >>> bit) & 1)) {
      row.bits ^= pivot.bits;
      row.places ^= pivot.places;
    }
  }
  return rows.map((row) => row.places);
}

/** Gives a function that flips some of the 32 bytes at `at`, which end a block with this remainder, so that they cancel it. */
function sealer(flip: number): (bytes: Uint8Array, at: number, remainder: number) => void {
  let solution: number[] | undefined;
  return (bytes, at, remainder) => {
    solution ??= solveFlips(flip);
    let places = 0;
    for (let bit = 0; bit < 32; bit++) places ^= solution[bit]! & -((remainder >>> bit) & 1);
    for (let i = 0; i < WHITESPACE_SEAL_BYTES; i++) bytes[at + i]! ^= flip * ((places >>> i) & 1);
  };
}

/** Turns some spaces into tabs. */
export const sealWhitespace = sealer(SPACE ^ TAB);
/** Changes some pixels by one level. */
export const sealLowBits = sealer(1);

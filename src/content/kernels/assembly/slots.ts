// Text whose shape is fixed in advance: a list of slots, each filled with one of a pool of items that have one length.
// No step depends on what was drawn before it, so this is several times as fast as prose.ts. ../../text/slots.ts
// builds the lists.
import { DRAWS, noise } from './noise';
import { wordShift } from './words';

/** A slot is four numbers: where its pool's entries are, how many, where their text is, and the bytes that it takes. */
const SLOT_BYTES: u32 = 16;

export function fillSlots(to: usize, slots: usize, count: u32): void {
  noise(DRAWS, 2 * count + 2);
  const shift = wordShift;
  // Draws overlap by half, which gives each 16 fresh bits at the top and still reaches every item of a large pool.
  for (let draw = DRAWS, end = slots + count * SLOT_BYTES; slots < end; slots += SLOT_BYTES, draw += 2) {
    const pick = u32((u64(load<u32>(draw)) * load<u32>(slots, 4)) >> 32);
    const from = load<u32>(slots, 8) + ((load<u32>(load<u32>(slots) + (pick << 2)) >> 8) << shift);
    const length = load<u32>(slots, 12);
    v128.store(to, v128.load(from));
    for (let i: u32 = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
    to += length;
  }
}

/** Turns the ASCII letters at a list of offsets into capitals. */
export function capitalise(to: usize, offsets: usize, count: u32): void {
  for (const end = offsets + (count << 2); offsets < end; offsets += 4) {
    const at = to + load<u32>(offsets);
    const letter = u32(load<u8>(at));
    store<u8>(at, select<u32>(letter - 32, letter, letter - 97 < 26));
  }
}

function twoDigits(value: u32): u64 {
  return 0x3030 + value / 10 + ((value % 10) << 8);
}

/** Writes hh:mm:ss at a list of offsets. Number i gets the second `(first + i) * step`, less `origin`, of its day. */
export function stampTimes(to: usize, offsets: usize, count: u32, first: f64, step: f64, origin: f64): void {
  let last: u32 = u32.MAX_VALUE;
  let text: u64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const second = u32(Math.floor((first + f64(i)) * step) - origin);
    if (second !== last) {
      last = second;
      text =
        twoDigits(second / 3600) |
        (twoDigits((second / 60) % 60) << 24) |
        (twoDigits(second % 60) << 48) |
        0x3a00003a0000;
    }
    store<u64>(to + load<u32>(offsets + (i << 2)), text);
  }
}

/** Copies the `length` bytes at `from`, which are 8 to 16, to a list of offsets. */
export function stampText(to: usize, offsets: usize, count: u32, from: usize, length: u32): void {
  const front = load<u64>(from);
  const back = load<u64>(from + length - 8);
  for (const end = offsets + (count << 2); offsets < end; offsets += 4) {
    store<u64>(to + load<u32>(offsets), front);
    store<u64>(to + load<u32>(offsets) + length - 8, back);
  }
}

// Numbers, dates and UUIDs as text. Each function may write up to 16 bytes past its text.

/** The four digits of 0 to 9,999, with leading zeros. */
const QUADS: usize = memory.data(40_000, 16);
for (let value: u32 = 0; value < 10_000; value++) {
  const digits =
    (value / 1000) | (((value / 100) % 10) << 8) | (((value / 10) % 10) << 16) | ((value % 10) << 24);
  store<u32>(QUADS + (value << 2), digits | 0x30303030);
}

/** The 16 bytes at an offset here are the lanes that drop that many bytes from a vector's start. */
const LANES: usize = memory.data(32, 16);
for (let lane: u32 = 0; lane < 32; lane++) store<u8>(LANES + lane, lane);

const EIGHT_ZEROS: u64 = 0x3030303030303030;
const DAYS_BEFORE_JANUARY: u32 = 306;
const DAY_SECONDS: u32 = 86_400;
/** From 0000-03-01 to 1970-01-01. */
const EPOCH_DAYS: u32 = 719_468;

function twoDigits(value: u32): u16 {
  return load<u16>(QUADS + (value << 2), 2);
}

function eightDigits(value: u32): u64 {
  const high = value / 10_000;
  return u64(load<u32>(QUADS + (high << 2))) | (u64(load<u32>(QUADS + ((value - high * 10_000) << 2))) << 32);
}

function sixteenDigits(value: u64): v128 {
  let front = EIGHT_ZEROS;
  if (value >= 100_000_000) {
    const high = value / 100_000_000;
    front = eightDigits(u32(high));
    value -= high * 100_000_000;
  }
  return i64x2.replace_lane(i64x2.splat(front), 1, inline.always(eightDigits(u32(value))));
}

function storeFrom(to: usize, digits: v128, first: u32): void {
  v128.store(to, i8x16.swizzle(digits, v128.load(LANES + first)));
}

function writeLongDecimal(to: usize, value: u64, places: u32): usize {
  const digits = inline.always(sixteenDigits(value));
  const zeros = i8x16.bitmask(i8x16.eq(digits, i8x16.splat(48)));
  const skipped = ctz(~zeros | (0x8000 >> places));
  storeFrom(to, digits, skipped);
  to += 16 - places - skipped;
  if (places === 0) return to;
  store<u8>(to, 46);
  storeFrom(to + 1, digits, 16 - places);
  return to + 1 + places;
}

/** Writes a value of up to 16 digits, the last `places` of them after a point, and gives where it ends. */
export function writeDecimal(to: usize, value: i64, places: u32): usize {
  const sign = value >> 63;
  const size = u64((value ^ sign) - sign);
  store<u8>(to, 45);
  to -= usize(sign);
  if (size >= 100_000_000 || places >= 8) return writeLongDecimal(to, size, places);
  const digits = inline.always(eightDigits(u32(size)));
  const wholeBits = 64 - 8 * places;
  const skippedBits = u32(ctz((digits ^ EIGHT_ZEROS) | (u64(1) << (wholeBits - 8)))) & ~7;
  store<u64>(to, digits >> skippedBits);
  to += (wholeBits - skippedBits) >> 3;
  if (places === 0) return to;
  store<u64>(to, ((digits >> wholeBits) << 8) | 46);
  return to + 1 + places;
}

/** For each day from 1 March on, its `-05-17`. */
const MONTH_DAYS: usize = memory.data(366 * 8, 8);
for (let day: u32 = 0; day < 366; day++) {
  const month = (5 * day + 2) / 153;
  const at = MONTH_DAYS + (day << 3);
  store<u32>(at, 0x2d00002d | (u32(twoDigits(((month + 2) % 12) + 1)) << 8));
  store<u16>(at, twoDigits(day - (153 * month + 2) / 5 + 1), 4);
}

/** Writes days since 1970 as `2024-05-17`. The year is first counted from March, which puts the leap day at its end. */
export function writeDate(to: usize, days: i32): void {
  const quarters: u32 = 4 * (EPOCH_DAYS + u32(days)) + 3;
  const century = quarters / 146_097;
  const inCentury = (quarters - century * 146_097) | 3;
  const year = inCentury / 1461;
  const day = (inCentury - year * 1461) >> 2;
  store<u32>(to, load<u32>(QUADS + ((100 * century + year + u32(day >= DAYS_BEFORE_JANUARY)) << 2)));
  store<u64>(to, load<u64>(MONTH_DAYS + (day << 3)), 4);
}

/** Writes seconds since 1970 as `2024-05-17T09:30:00Z`. */
export function writeTimestamp(to: usize, seconds: i64): void {
  const since = u64(seconds + i64(EPOCH_DAYS) * DAY_SECONDS);
  const days = u32(since >> 7) / (DAY_SECONDS >> 7);
  const time = u32(since) - days * DAY_SECONDS;
  writeDate(to, days - EPOCH_DAYS);
  store<u32>(to, 0x3a000054 | (u32(twoDigits(time / 3600)) << 8), 10);
  store<u32>(to, 0x3a0000 | u32(twoDigits((time / 60) % 60)), 14);
  store<u32>(to, 0x5a0000 | u32(twoDigits(time % 60)), 17);
}

/** Writes seconds as a spreadsheet's days, with 12 places. */
export function writeSerial(to: usize, seconds: i64): void {
  const days = u32(seconds >> 7) / (DAY_SECONDS >> 7);
  const time = u64(u32(seconds) - days * DAY_SECONDS);
  to = writeDecimal(to, days, 0);
  store<u8>(to, 46);
  // Some readers round a time down. So the places are rounded up, by more than a double can lose when it reads them.
  const margin = time === 0 ? 0 : 2 + (days >> 13);
  storeFrom(to + 1, sixteenDigits((time * 1_000_000_000_000) / DAY_SECONDS + margin), 4);
}

/** Writes 15 digits and their Luhn check digit (ISO/IEC 7812-1). */
export function writeCard(to: usize, value: i64): void {
  v128.store(to, sixteenDigits(10 * value));
  let sum: u32 = 0;
  for (let i: u32 = 0; i < 16; i += 2) {
    const doubled = 2 * (u32(load<u8>(to + i)) - 48);
    sum += doubled - 9 * u32(doubled > 9) + u32(load<u8>(to + i, 1)) - 48;
  }
  store<u8>(to, 48 + ((10 - (sum % 10)) % 10), 15);
}

export function writeUuid(to: usize, first: u64, second: u64): void {
  const bytes = i64x2.replace_lane(i64x2.splat(first), 1, second);
  const hex = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const high = i8x16.swizzle(hex, i8x16.shr_u(bytes, 4));
  const low = i8x16.swizzle(hex, v128.and(bytes, i8x16.splat(15)));
  const front = i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const back = i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  v128.store(to, front);
  v128.store32_lane(to, front, 2, 9);
  v128.store32_lane(to, front, 3, 14);
  v128.store(to, back, 20);
  v128.store32_lane(to, back, 0, 19);
  store<u8>(to, 45, 8);
  store<u8>(to, 45, 13);
  store<u8>(to, 45, 18);
  store<u8>(to, 45, 23);
}

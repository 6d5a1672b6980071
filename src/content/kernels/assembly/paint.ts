// Paints rows of a card, as one byte of tone for each sample.
//
// LAYOUT has 4 bytes of colour for each tone, and then 1 KB for a format's own tables. At GROUND follow the count of
// shapes, and the ground's tone at the origin and its slopes across and down. Then come the shapes. Each is a line with round
// ends, in seven f32 and two u16: x and y of both ends, its radius, its tone and its opacity, and its first and last row.
import { LAYOUT } from './layout';

/** Painted rows lie here, `strideOf` their width apart. */
export const TONES: usize = memory.data(1024 * 1024, 64);
const GROUND: usize = LAYOUT + 2048;
const LANES: usize = memory.data<f32>([0.5, 1.5, 2.5, 3.5], 16);
const FAR: f32 = 1e9;
/** A shape of at most this many columns is blended as one box, which is quicker than finding its span in each row. */
const NARROW: i32 = 16;
/** Further out, rounding could give a sample outside the span a trace of the shape. */
const MAX_BOXED_SIDE: u32 = 1024;

/** Wide stores may run past a row's end. */
export function strideOf(width: u32): u32 {
  return (width + 31) & ~15;
}

// The shape that is being painted, and the stretch of a row that `findSpan` last found.
let startX: f32 = 0;
let startY: f32 = 0;
let runX: f32 = 0;
let runY: f32 = 0;
let runLength: f32 = 0;
let runScale: f32 = 0;
let left: f32 = 0;
let right: f32 = 0;

function least(a: f32, b: f32): f32 {
  return a < b ? a : b;
}

function most(a: f32, b: f32): f32 {
  return a > b ? a : b;
}

function addDisc(x: f32, above: f32, radius: f32): void {
  const square = radius * radius - above * above;
  if (square <= 0) return;
  left = least(left, x - sqrt(square));
  right = most(right, x + sqrt(square));
}

/** Where the row at `y` is within `radius` of the line: in one of its round ends, or between its two sides. */
function findSpan(y: f32, radius: f32): void {
  left = FAR;
  right = -FAR;
  const down = y - startY;
  inline.always(addDisc(startX, down, radius));
  inline.always(addDisc(startX + runX, down - runY, radius));
  if (runY === 0) return;
  const outX = (radius * runY) / runLength;
  const outY = (-radius * runX) / runLength;
  for (let side: f32 = -1; side <= 1; side += 2) {
    const along = (down - side * outY) / runY;
    if (along < 0 || along > 1) continue;
    const x = startX + side * outX + along * runX;
    left = least(left, x);
    right = most(right, x);
  }
}

// V8 rebuilds a constant vector at each use, but keeps one that was loaded in a register.
const CONSTANTS: usize = memory.data<f32>([1, 8388608], 16);
const LOW_BYTES: usize = memory.data<u8>([0, 4, 8, 12], 16);

function storeFour(to: usize, tones: v128): void {
  // Adding 2^23 leaves the nearest whole number in the low bits.
  const whole = f32x4.add(tones, v128.load32_splat(CONSTANTS, 4));
  v128.store32_lane(to, i8x16.swizzle(whole, v128.load32_splat(LOW_BYTES)), 0);
}

/** Blends the samples from `from` up to `to` by how far each lies within the shape, in `rows` rows from the one at `y`. */
function blendEdge(row: usize, stride: u32, rows: u32, from: i32, to: i32, y: f32, shape: usize): void {
  const zero = i32x4.splat(0);
  const one = v128.load32_splat(CONSTANTS);
  const acrossRun = f32x4.splat(runX);
  const downRun = f32x4.splat(runY);
  const scale = f32x4.splat(runScale);
  const reach = f32x4.splat(load<f32>(shape, 16) + 0.5);
  for (let x = from; x < to; x += 4) {
    const lanes = v128.load(LANES);
    const across = f32x4.add(lanes, f32x4.splat(f32(x) - startX));
    const isWithin = f32x4.lt(lanes, f32x4.splat(f32(to - x)));
    let middle = y;
    for (let at = row + x, end = at + rows * stride; at < end; at += stride, middle += 1) {
      const down = f32x4.splat(middle - startY);
      const product = f32x4.add(f32x4.mul(across, acrossRun), f32x4.mul(down, downRun));
      const along = f32x4.pmin(one, f32x4.pmax(zero, f32x4.mul(product, scale)));
      const offX = f32x4.sub(across, f32x4.mul(along, acrossRun));
      const offY = f32x4.sub(down, f32x4.mul(along, downRun));
      const depth = f32x4.sub(reach, f32x4.sqrt(f32x4.add(f32x4.mul(offX, offX), f32x4.mul(offY, offY))));
      const cover = v128.and(f32x4.pmin(one, f32x4.pmax(zero, depth)), isWithin);
      const old = f32x4.convert_i32x4_s(
        i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at))),
      );
      const change = f32x4.mul(f32x4.sub(v128.load32_splat(shape, 20), old), v128.load32_splat(shape, 24));
      inline.always(storeFour(at, f32x4.add(old, f32x4.mul(change, cover))));
    }
  }
}

/** Blends a multiple of 16 samples that lie wholly within the shape. */
function blendInside(from: usize, to: usize, shape: usize): void {
  const tone = i16x8.splat(i16(load<f32>(shape, 20)));
  const opacity = i16x8.splat(i16(load<f32>(shape, 24) * 32767));
  for (; from < to; from += 16) {
    const low = v128.load8x8_u(from);
    const high = v128.load8x8_u(from, 8);
    const first = i16x8.add(low, i16x8.q15mulr_sat_s(i16x8.sub(tone, low), opacity));
    const second = i16x8.add(high, i16x8.q15mulr_sat_s(i16x8.sub(tone, high), opacity));
    v128.store(from, i8x16.narrow_i16x8_u(first, second));
  }
}

function columnAt(x: f32, width: u32): i32 {
  return i32(least(f32(width), most(0, x + 0.5)));
}

function paintShape(shape: usize, width: u32, firstRow: u32, rows: u32): void {
  const radius = load<f32>(shape, 16);
  startY = load<f32>(shape, 4);
  startX = load<f32>(shape);
  runX = load<f32>(shape, 8) - startX;
  runY = load<f32>(shape, 12) - startY;
  runLength = sqrt(runX * runX + runY * runY);
  runScale = runLength === 0 ? 0 : 1 / (runLength * runLength);
  const stride = strideOf(width);
  const top = max<u32>(firstRow, load<u16>(shape, 28));
  const end = min<u32>(firstRow + rows, u32(load<u16>(shape, 30)) + 1);
  const boxLeft = columnAt(least(startX, startX + runX) - radius - 0.5, width);
  const boxRight = columnAt(most(startX, startX + runX) + radius + 0.5, width);
  if (boxRight - boxLeft <= NARROW && max(width, end) <= MAX_BOXED_SIDE) {
    blendEdge(TONES + (top - firstRow) * stride, stride, end - top, boxLeft, boxRight, f32(top) + 0.5, shape);
    return;
  }
  for (let y = top; y < end; y++) {
    const row = TONES + (y - firstRow) * stride;
    const middle = f32(y) + 0.5;
    findSpan(middle, radius + 0.5);
    let from = columnAt(left, width);
    const to = columnAt(right, width);
    if (to - from > 24 && radius > 1) {
      findSpan(middle, radius - 0.5);
      const inner = columnAt(left, width);
      const count = (columnAt(right, width) - inner) & ~15;
      if (count > 0) {
        blendEdge(row, stride, 1, from, inner, middle, shape);
        blendInside(row + inner, row + inner + count, shape);
        from = inner + count;
      }
    }
    blendEdge(row, stride, 1, from, to, middle, shape);
  }
}

function paintGround(width: u32, firstRow: u32, rows: u32): void {
  const across = load<f32>(GROUND, 8);
  const down = load<f32>(GROUND, 12);
  for (let y: u32 = 0, row = TONES; y < rows; y++, row += strideOf(width)) {
    const tone = load<f32>(GROUND, 4) + down * (f32(firstRow + y) + 0.5);
    if (across === 0) memory.fill(row, u8(tone + 0.5), width);
    else if (y > 0) memory.copy(row, TONES, width);
    else {
      const start = f32x4.splat(tone + 0.5);
      const four = f32x4.splat(4);
      for (let x: u32 = 0, middles = v128.load(LANES); x < width; x += 4, middles = f32x4.add(middles, four))
        inline.always(
          storeFour(row + x, f32x4.floor(f32x4.add(start, f32x4.mul(f32x4.splat(across), middles)))),
        );
    }
  }
}

/** The ground slopes across or down, and never both ways. */
export function paint(width: u32, firstRow: u32, rows: u32): void {
  paintGround(width, firstRow, rows);
  const first = GROUND + 16;
  for (let shape = first, end = first + (load<u32>(GROUND) << 5); shape < end; shape += 32) {
    if (u32(load<u16>(shape, 28)) < firstRow + rows && u32(load<u16>(shape, 30)) >= firstRow)
      paintShape(shape, width, firstRow, rows);
  }
}

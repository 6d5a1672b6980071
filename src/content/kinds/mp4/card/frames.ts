// The frames of a video's card. A key frame is the whole card, with the time on its clock. Each frame between them keeps the
// picture, but for a run of raw macroblocks in the footer, which get new grain.
import { masked, noiseBits, patternOf } from '../../../core/masked.js';
import type { Piece } from '../../../core/piece.js';
import type { Kernel } from '../../../kernels/kernel.js';
import { TONE } from '../../../pictures/card/colours.js';
import { CAP_HEIGHT, drawText, widthOf } from '../../../pictures/card/font.js';
import { Scene } from '../../../pictures/card/scene.js';
import { MACROBLOCK, type Picture } from '../h264.js';
import { BitWriter } from './bit-writer.js';
import type { Area } from './footer.js';
import { FRAME_NUMBER_BITS, KEY_FRAME_ID, type KeyFrame } from './intra.js';

const { side, headerBytes } = MACROBLOCK;
const P_FRAME_PCM = 30;
/** The most that a frame takes besides its macroblocks. */
export const MAX_FRAME_OVERHEAD_BYTES = 16;
/** A dot runs along the grain once between two key frames. */
const DOT = { from: 5, to: 11 };

function clockText(seconds: number, hasHours: boolean): string {
  const pair = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  return hasHours
    ? `${Math.floor(seconds / 3600)}:${pair(seconds / 60)}:${pair(seconds)}`
    : `${Math.floor(seconds / 60)}:${pair(seconds)}`;
}

/** Writes a time into a key frame's clock. It keeps off the clock's lowest row, from which the macroblocks below are predicted. */
function drawClock(
  kernel: Kernel,
  { bytes, clockAt }: KeyFrame,
  { columns, rows }: Area,
  colours: Uint8Array,
  text: string,
): void {
  const width = side * columns;
  const height = side * rows;
  const scene = new Scene({ width, height });
  const letterHeight = Math.min(0.56 * height, (CAP_HEIGHT * 0.85 * width) / widthOf(text));
  const luma = (tone: number): number => colours[4 * tone]!;
  scene.fill(luma(TONE.deep), luma(TONE.deep));
  drawText(text, 0.1 * width, 0.88 * height - 1, letterHeight, (x0, y0, x1, y1, radius) =>
    scene.line(x0, y0, x1, y1, radius, luma(TONE.white)),
  );
  kernel.load({ layout: scene.toLayout() });
  kernel.run.paint(width, 0, height);
  const stride = kernel.run.strideOf(width);
  const painted = new DataView(kernel.memory.buffer, kernel.addresses.tones);
  const frame = new DataView(bytes.buffer, bytes.byteOffset);
  for (const [i, at] of clockAt.entries()) {
    const from = side * (Math.floor(i / columns) * stride + (i % columns));
    for (let done = 0; done < side * (side - 1); done += 4)
      frame.setInt32(at + done, painted.getInt32(from + (done >> 4) * stride + (done & 15), true), true);
  }
}

/** Gives the key frame of a group. All share one buffer, which is stamped as each is read. */
export function keyFrames(
  kernel: Kernel,
  frame: KeyFrame,
  clock: Area,
  colours: Uint8Array,
  totalSeconds: number,
): (group: number, seconds: number) => Piece {
  const { bytes } = frame;
  let stamped: number | undefined;
  return (group, seconds) => ({
    size: bytes.length,
    fill(target, offset) {
      if (stamped !== group) {
        drawClock(kernel, frame, clock, colours, clockText(seconds, totalSeconds >= 3600));
        bytes[KEY_FRAME_ID.at] =
          (bytes[KEY_FRAME_ID.at]! & ~KEY_FRAME_ID.bit) | (group % 2 === 1 ? KEY_FRAME_ID.bit : 0);
        stamped = group;
      }
      bytes.copy(target, 0, offset, offset + target.length);
    },
  });
}

/** What stands before a raw macroblock's samples: how many are skipped before it, and its type. */
function macroblockHeader(out: BitWriter, skipped: number): Buffer {
  return out.golomb(skipped).golomb(P_FRAME_PCM).align().finish().subarray(0, -1);
}

/** Writes those of a few bytes that fall within `target`. */
function overwrite(target: Uint8Array, at: number, bytes: Uint8Array): void {
  for (let i = Math.max(0, -at); i < Math.min(bytes.length, target.length - at); i++)
    target[at + i] = bytes[i]!;
}

/** Room for the length that a frame starts with. */
const LENGTH = Buffer.alloc(4);

/** The frames between key frames. */
export class GrainFrames {
  private readonly starts: Buffer[] = [];
  private readonly ends = new Map<number, Buffer>();
  private readonly newRow: Buffer;
  private readonly noise: Piece;

  /** A group has `groupFrames`, with its key frame. */
  constructor(
    kernel: Kernel,
    key: Uint8Array,
    private readonly colours: Uint8Array,
    private readonly picture: Picture,
    private readonly area: Area,
    private readonly groupFrames: number,
  ) {
    const around = (channel: number, count: number, mask: number): ReturnType<typeof noiseBits> =>
      noiseBits(count, mask, colours[4 * TONE.deep + channel]! - (mask >> 1));
    const pattern = patternOf([
      macroblockHeader(new BitWriter(), 0),
      around(0, 256, 7),
      around(1, 64, 7),
      around(2, 64, 7),
    ]);
    this.noise = masked(kernel, key, pattern, Number.MAX_SAFE_INTEGER);
    this.newRow = macroblockHeader(new BitWriter(), picture.columns - area.columns);
  }

  bytesOf(macroblocks: number): number {
    return (
      4 +
      this.startOf(1).length +
      macroblocks * MACROBLOCK.bytes -
      headerBytes +
      this.endOf(macroblocks).length
    );
  }

  /** `number` counts from its group's key frame, and `first` is how many raw macroblocks all earlier frames have. */
  frame(number: number, first: number, macroblocks: number): Piece {
    const size = this.bytesOf(macroblocks);
    const start = this.startOf(number);
    const end = this.endOf(macroblocks);
    // The frame's start takes the place of the first macroblock's header.
    const runAt = LENGTH.length + start.length - headerBytes;
    const dotAt =
      MACROBLOCK.bytes * Math.floor((number / this.groupFrames) * Math.min(macroblocks, this.area.columns));
    return {
      size,
      // Frames are small and many, so the grain fills all of one, and the rest is written over it.
      fill: (target, offset) => {
        const noiseAt = first * MACROBLOCK.bytes + offset - runAt;
        this.noise.fill(noiseAt < 0 ? target.subarray(-noiseAt) : target, Math.max(0, noiseAt));
        this.stamp(target, offset - runAt, dotAt);
        LENGTH.writeUInt32BE(size - LENGTH.length);
        overwrite(target, -offset, LENGTH);
        overwrite(target, LENGTH.length - offset, start);
        overwrite(target, size - end.length - offset, end);
      },
    };
  }

  /** Writes the dot, and the skip at the start of each further row. */
  private stamp(target: Uint8Array, offset: number, dotAt: number): void {
    const rowBytes = this.area.columns * MACROBLOCK.bytes;
    for (
      let at = Math.max(1, Math.floor(offset / rowBytes)) * rowBytes - offset;
      at < target.length;
      at += rowBytes
    )
      overwrite(target, at, this.newRow);
    const white = this.colours[4 * TONE.white]!;
    for (let y = DOT.from; y < DOT.to; y++) {
      const at = dotAt + headerBytes + side * y - offset;
      for (let i = Math.max(0, at + DOT.from); i < Math.min(target.length, at + DOT.to); i++)
        target[i] = white;
    }
  }

  /** 7.3.3, and the header of the first raw macroblock. */
  private startOf(number: number): Buffer {
    const header = (): BitWriter =>
      new BitWriter()
        .write(8, 0x41)
        .golomb(0)
        .golomb(5)
        .golomb(0)
        .write(FRAME_NUMBER_BITS, number)
        .write(3, 0)
        .golomb(0)
        .golomb(1);
    return (this.starts[number] ??= macroblockHeader(
      header(),
      this.area.row * this.picture.columns + this.area.column,
    ));
  }

  /** The skip over all that follows the run, and the stop bit. */
  private endOf(macroblocks: number): Buffer {
    if (!this.ends.has(macroblocks)) {
      const { area, picture } = this;
      const row = area.row + Math.floor((macroblocks - 1) / area.columns);
      const skipped =
        (picture.rows - row) * picture.columns - area.column - ((macroblocks - 1) % area.columns) - 1;
      this.ends.set(macroblocks, (skipped > 0 ? new BitWriter().golomb(skipped) : new BitWriter()).finish());
    }
    return this.ends.get(macroblocks)!;
  }
}

// What kernels/assembly/paint.ts paints: a ground and round-ended lines, with the colours of their tones.
import type { Sides } from '../dimensions.js';

/** Where a format may put tables of its own, after the colours. */
export const FORMAT_TABLES_AT = 1024;
const GROUND_AT = 2048;
const SHAPE_NUMBERS = 8;

/** Shapes are gathered here, and then copied out. There is room for the longest label in its finest strokes. */
const shapes = new Float32Array(SHAPE_NUMBERS * 12_000);
const rows = new Uint16Array(shapes.buffer);

function rowAt(y: number): number {
  return Math.min(0xffff, Math.max(0, y));
}

/** A scene is drawn upright, in pixels. It is stored in samples, and turned as an EXIF orientation from 1 to 8 undoes. */
export class Scene {
  /** As a viewer shows it. */
  readonly width: number;
  readonly height: number;
  private count = 0;
  private readonly isTransposed: boolean;
  private readonly flipsX: boolean;
  private readonly flipsY: boolean;
  private ground = [0, 0, 0];

  constructor(
    private readonly stored: Required<Sides>,
    readonly samplePixels = 1,
    orientation = 1,
  ) {
    this.isTransposed = orientation >= 5;
    this.flipsX = [2, 3, 7, 8].includes(orientation);
    this.flipsY = [3, 4, 6, 7].includes(orientation);
    this.width = this.isTransposed ? stored.height : stored.width;
    this.height = this.isTransposed ? stored.width : stored.height;
  }

  /** The ground's tones at the left edge and at the right. */
  fill(left: number, right: number): void {
    const isFlipped = this.isTransposed ? this.flipsY : this.flipsX;
    const slope = ((isFlipped ? left - right : right - left) * this.samplePixels) / Math.max(this.width, 64);
    const start = isFlipped ? right : left;
    this.ground = this.isTransposed ? [start, 0, slope] : [start, slope, 0];
  }

  line(x0: number, y0: number, x1: number, y1: number, radius: number, tone: number, opacity = 1): void {
    const at = SHAPE_NUMBERS * this.count++;
    this.place(at, x0, y0);
    this.place(at + 2, x1, y1);
    shapes[at + 4] = radius / this.samplePixels;
    shapes[at + 5] = tone;
    shapes[at + 6] = opacity;
    rows[2 * at + 14] = rowAt(Math.min(shapes[at + 1]!, shapes[at + 3]!) - shapes[at + 4]!);
    rows[2 * at + 15] = rowAt(Math.max(shapes[at + 1]!, shapes[at + 3]!) + shapes[at + 4]!);
  }

  /** The kernel's layout, with no colours yet. No other scene may be drawn before this one is done. */
  toLayout(): Buffer {
    const shapeBytes = 4 * SHAPE_NUMBERS * this.count;
    const layout = Buffer.allocUnsafe(GROUND_AT + 16 + shapeBytes);
    layout.writeUInt32LE(this.count, GROUND_AT);
    this.ground.forEach((value, i) => layout.writeFloatLE(value, GROUND_AT + 4 + 4 * i));
    layout.set(new Uint8Array(shapes.buffer, 0, shapeBytes), GROUND_AT + 16);
    return layout;
  }

  private place(at: number, x: number, y: number): void {
    const across = this.isTransposed ? y : x;
    const down = this.isTransposed ? x : y;
    shapes[at] = (this.flipsX ? this.stored.width - across : across) / this.samplePixels;
    shapes[at + 1] = (this.flipsY ? this.stored.height - down : down) / this.samplePixels;
  }
}

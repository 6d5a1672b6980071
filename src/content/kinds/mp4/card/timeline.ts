import type { Piece } from '../../../core/piece.js';
import { type Track, box, entries, videoDescription, words } from '../boxes.js';
import type { Picture } from '../h264.js';
import { type Timing, samplesIn, soundFramesIn } from './plan.js';
import { FRAME_SAMPLES, SAMPLE_RATE, SOUND_FRAME, soundDescription } from './sound.js';

/** Where each frame of a video lies. The raw macroblocks are spread evenly over the grain frames, which so have two sizes. */
export class Timeline {
  readonly groups: number;
  readonly largestGrainBytes: number;
  private readonly grainFrames: number;
  /** What every grain frame has at the least, and how many frames have one more. */
  private readonly macroblocks: number;
  private readonly richFrames: number;
  private readonly grainBytes: number;

  constructor(
    private readonly timing: Timing,
    private readonly frames: number,
    private readonly keyBytes: number,
    allMacroblocks: number,
    grainBytesOf: (macroblocks: number) => number,
  ) {
    this.groups = Math.ceil(frames / timing.groupFrames);
    this.grainFrames = frames - this.groups;
    this.macroblocks = Math.floor(allMacroblocks / this.grainFrames);
    this.richFrames = allMacroblocks % this.grainFrames;
    this.grainBytes = grainBytesOf(this.macroblocks);
    this.largestGrainBytes = grainBytesOf(this.macroblocks + Math.sign(this.richFrames));
  }

  grainFramesBefore(group: number): number {
    return Math.min(this.grainFrames, group * (this.timing.groupFrames - 1));
  }

  macroblocksBefore(grainFrame: number): number {
    return grainFrame * this.macroblocks + this.richBefore(grainFrame);
  }

  grainBytesBefore(grainFrame: number): number {
    return (
      grainFrame * this.grainBytes + this.richBefore(grainFrame) * (this.largestGrainBytes - this.grainBytes)
    );
  }

  soundFramesIn(group: number): number {
    return this.soundFramesBefore(group + 1) - this.soundFramesBefore(group);
  }

  /** Within the media data. */
  offsetOf(group: number): number {
    return (
      group * this.keyBytes +
      this.grainBytesBefore(this.grainFramesBefore(group)) +
      SOUND_FRAME.length * this.soundFramesBefore(group)
    );
  }

  /** Each group is a chunk of each track. */
  tracks(picture: Picture, configuration: Buffer): Track[] {
    return [this.videoTrack(picture, configuration), ...(this.timing.hasAudio ? [this.soundTrack()] : [])];
  }

  private richBefore(grainFrame: number): number {
    return Math.floor((grainFrame * this.richFrames) / this.grainFrames);
  }

  private soundFramesBefore(group: number): number {
    return soundFramesIn(this.timing, Math.min(this.frames, group * this.timing.groupFrames));
  }

  private frameBytes(frame: number): number {
    const { groupFrames } = this.timing;
    if (frame % groupFrames === 0) return this.keyBytes;
    const grainFrame = frame - Math.ceil(frame / groupFrames);
    return this.grainBytesBefore(grainFrame + 1) - this.grainBytesBefore(grainFrame);
  }

  private videoTrack(picture: Picture, configuration: Buffer): Track {
    const { frames, groups } = this;
    const { ticksPerSecond, frameTicks, groupFrames } = this.timing;
    const lastChunk = [groups, frames - (groups - 1) * groupFrames, 1];
    return {
      sides: picture,
      ticksPerSecond,
      ticks: frames * frameTicks,
      description: videoDescription(picture, configuration),
      tables: (dataAt) => [
        box('stts', words(0, 1, frames, frameTicks)),
        box(
          'stss',
          words(0, groups),
          entries(groups, 1, (group) => 1 + group * groupFrames),
        ),
        box('stsc', groups > 1 ? words(0, 2, 1, groupFrames, 1, ...lastChunk) : words(0, 1, ...lastChunk)),
        box(
          'stsz',
          words(0, 0, frames),
          entries(frames, 1, (frame) => this.frameBytes(frame)),
        ),
        chunkOffsets(groups, (group) => dataAt + this.offsetOf(group)),
      ],
    };
  }

  private soundTrack(): Track {
    const ticks = samplesIn(this.timing, this.frames);
    const count = this.soundFramesBefore(this.groups);
    // A last group of a frame or two may start within the last frame of sound.
    const chunks = this.soundFramesIn(this.groups - 1) > 0 ? this.groups : this.groups - 1;
    const lastTimes = [1, ticks - (count - 1) * FRAME_SAMPLES];
    return {
      ticksPerSecond: SAMPLE_RATE,
      ticks,
      description: soundDescription(),
      tables: (dataAt) => [
        box(
          'stts',
          count > 1 ? words(0, 2, count - 1, FRAME_SAMPLES, ...lastTimes) : words(0, 1, ...lastTimes),
        ),
        box(
          'stsc',
          words(0, chunks),
          entries(chunks, 3, (group, word) =>
            word === 0 ? group + 1 : word === 1 ? this.soundFramesIn(group) : 1,
          ),
        ),
        box('stsz', words(0, SOUND_FRAME.length, count)),
        chunkOffsets(
          chunks,
          (group) => dataAt + this.offsetOf(group + 1) - SOUND_FRAME.length * this.soundFramesIn(group),
        ),
      ],
    };
  }
}

function chunkOffsets(count: number, offsetOf: (chunk: number) => number): Piece {
  return box(
    'co64',
    words(0, count),
    entries(count, 2, (chunk, word) => (word === 0 ? offsetOf(chunk) / 2 ** 32 : offsetOf(chunk))),
  );
}

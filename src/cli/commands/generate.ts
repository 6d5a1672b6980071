import { createWriteStream, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { existingFolder } from '../../config/read-setting.js';
import { readReserve } from '../../config/volumes.js';
import type { Engine } from '../../content/engine.js';
import { misnamedWarning } from '../../content/kinds/registry.js';
import { contentNameOf, extensionIn } from '../../content/name.js';
import { helperBytes } from '../../content/parallel/render.js';
import type { Content } from '../../content/recipe.js';
import { BallastError, errnoOf } from '../../errors.js';
import { timeSlicer } from '../../runtime/time-slicer.js';
import { measureUsage } from '../../volumes/capacity/disk-usage.js';
import { type Room, fileFootprint } from '../../volumes/capacity/footprint.js';
import { NO_COMMITMENTS, fits, offerOf } from '../../volumes/capacity/offer.js';
import { noRoomError } from '../../volumes/capacity/refusal.js';
import { ReserveCheck } from '../../volumes/capacity/reserve-check.js';
import { cacheWarnings } from '../../volumes/capacity/size-warnings.js';
import { ignoringErrno, volumeFailure } from '../../volumes/failures.js';
import { Disk, needsSizeFirst } from '../../volumes/files/disk.js';
import { BLOCKING_FLUSHING, type Flushing } from '../../volumes/files/flush.js';
import { clearLeftovers } from '../../volumes/files/leftovers.js';
import { assertFileSize, assertNaming } from '../../volumes/files/limits.js';
import { FLUSH_BYTES, PartFile, fileExistsError } from '../../volumes/files/part-file.js';
import { temporaryName } from '../../volumes/files/paths.js';
import { type Inspection, createInspector } from '../../volumes/mounts/inspect.js';
import { withAnswerKey } from '../answer-key-file.js';
import { engineOf, parametersOf, quotaOf, withKindOfFile } from '../flags.js';
import { reportWarnings } from '../job-report.js';
import { chunksForFile, chunksOf, pour, spareCoresFor } from '../pour.js';
import { type Flags, type Terminal, textOf } from '../terminal.js';

const FORCE_HINT = 'Add --force to replace it.';

/** Returns false if the reader closed the pipe. */
async function toStream(
  terminal: Terminal,
  content: Content,
  stream: Writable,
  flags: Flags,
): Promise<boolean> {
  if (flags.quota !== undefined)
    throw new BallastError(
      'invalid_option',
      '--quota is for a file in a folder, and not for a pipe or a device.',
    );
  // There is nothing to clean up, and a write to a full pipe cannot be interrupted otherwise.
  terminal.stopCatchingSignals();
  try {
    await pour(
      terminal,
      content,
      chunksOf(content),
      (chunk) => new Promise((done, fail) => stream.write(chunk, (error) => (error ? fail(error) : done()))),
    );
    return true;
  } catch (error) {
    if (errnoOf(error) === 'EPIPE' || errnoOf(error) === 'ECONNRESET') return false;
    throw error;
  }
}

/** Refuses a file that the folder has no room for. It gives the reserve that the writing must leave. */
async function admit(
  terminal: Terminal,
  flags: Flags,
  disk: Disk,
  inspection: Inspection,
  bytes: number,
): Promise<Room> {
  const { mount } = inspection;
  const quotaBytes = quotaOf(flags);
  const heldBytes = quotaBytes === undefined ? undefined : await measureUsage(disk, [], terminal.signal);
  const config = { name: mount.volume, path: mount.root, reserve: readReserve(terminal.env), quotaBytes };
  const server = { processes: 1, volumes: 1, threadBytes: helperBytes(spareCoresFor(bytes)) };
  const offer = offerOf(config, inspection, { ...NO_COMMITMENTS, server, heldBytes });
  const required = { bytes: fileFootprint(mount.filesystem, bytes), inodes: 1 };
  if (!fits(offer, required)) throw noRoomError(offer, required);
  mount.filesystem.traits ??= disk.probe('.');
  assertFileSize(mount, bytes);
  assertNaming(mount, flags.force === true);
  reportWarnings(terminal, cacheWarnings(mount));
  return offer.reserve;
}

async function flushingFor({ size }: Content): Promise<Flushing> {
  return size < FLUSH_BYTES
    ? BLOCKING_FLUSHING
    : new (await import('../../volumes/files/flusher.js')).Flusher();
}

async function toFile(
  terminal: Terminal,
  engine: Engine,
  content: Content,
  path: string,
  flags: Flags,
): Promise<void> {
  const folder = existingFolder(dirname(path));
  const inspect = createInspector();
  const { mount } = inspect(folder, folder);
  const footprint = (bytes: number): number => fileFootprint(mount.filesystem, bytes);
  const disk = new Disk(mount, await flushingFor(content));
  try {
    await clearLeftovers(disk, '.', timeSlicer(terminal.signal));
    const inspection = inspect(folder, folder);
    const reserve = new ReserveCheck(disk, await admit(terminal, flags, disk, inspection, content.size));
    const part = disk.openPart(temporaryName());
    try {
      if (needsSizeFirst(mount, content.size)) part.resize(content.size);
      await pour(terminal, content, await chunksForFile(engine, content), async (chunk, offset) => {
        await reserve.allow(footprint(offset + chunk.length) - footprint(offset), () =>
          part.write(chunk, offset),
        );
        await part.keepFlushing();
      });
      await PartFile.finish([part], true);
      terminal.signal.throwIfAborted();
      if (!part.publish(basename(path), flags.force === true)) throw fileExistsError(path, FORCE_HINT);
    } finally {
      await part.discard();
    }
    await disk.syncFolders(['.']);
  } finally {
    disk.close();
  }
}

/** A folder stands for the content's name in it, and a link for what it leads to. */
function targetOf(output: string, name: string): string {
  const isFolder = output.endsWith('/') || ignoringErrno(() => statSync(output))?.isDirectory();
  const path = isFolder ? join(output, name) : output;
  return ignoringErrno(() => realpathSync.native(path)) ?? resolve(path);
}

/** Returns the path that was written, or nothing if the reader closed the pipe. */
async function deliver(
  terminal: Terminal,
  engine: Engine,
  content: Content,
  name: string,
  flags: Flags,
): Promise<string | undefined> {
  const output = textOf(flags, 'output') ?? '.';
  if (output === '-') return (await toStream(terminal, content, terminal.stdout, flags)) ? output : undefined;
  const path = targetOf(output, name);
  const existing = ignoringErrno(() => statSync(path));
  if (existing?.isDirectory()) throw new BallastError('file_exists', `${path} is a folder.`);
  if ((existing?.isFile() || existing?.isBlockDevice()) && !flags.force)
    throw fileExistsError(path, FORCE_HINT);
  if (!existing || existing.isFile()) return toFile(terminal, engine, content, path, flags).then(() => path);
  // A device or a named pipe is written to, and never replaced.
  const stream = createWriteStream(path).on('error', () => undefined);
  return (await toStream(terminal, content, stream, flags).finally(() => stream.end())) ? path : undefined;
}

function contentOf(engine: Engine, name: string, flags: Flags): Content {
  const size = textOf(flags, 'size');
  try {
    const contentName = contentNameOf(name, size);
    return engine.open(
      contentName,
      withKindOfFile(parametersOf(flags), contentName, textOf(flags, 'output') ?? ''),
    );
  } catch (error) {
    if (size !== undefined || /\d/.test(name.slice(0, name.length - extensionIn(name).length))) throw error;
    if (!(error instanceof BallastError) || error.code !== 'invalid_size') throw error;
    throw new BallastError('invalid_size', `${error.message} Or keep the name, and add --size 1MB.`);
  }
}

export async function generate(terminal: Terminal, flags: Flags, name: string): Promise<number> {
  const engine = await engineOf(terminal.env);
  const content = contentOf(engine, name, flags);
  const { size: bytes, kind, seed, revision } = content;
  const write = (): Promise<string | undefined> =>
    deliver(terminal, engine, content, name, flags).catch((error: unknown) => {
      throw volumeFailure(error);
    });
  const keyPath = textOf(flags, 'report');
  const path = await (keyPath === undefined
    ? write()
    : withAnswerKey(
        keyPath,
        targetOf(textOf(flags, 'output') ?? '.', name),
        engine.badRowsOf(content),
        write,
      ));
  if (path === undefined) return 0;
  const misnamed = flags.kind
    ? undefined
    : misnamedWarning(basename(path), kind, (other) => `add --kind ${other}`);
  const warning = [content.warning, misnamed].filter(Boolean).join(' ') || undefined;
  if (warning && !flags.json) terminal.say(warning);
  // Standard output may be the content itself. A fresh seed is told, or it would be lost.
  const isContentOut = path === '-' || /^\/dev\/(stdout|fd\/1)$/.test(textOf(flags, 'output') ?? '');
  if (isContentOut && !flags.json && seed === (flags.seed ?? seed)) return 0;
  const line = `Wrote ${bytes} bytes of ${kind} to ${path} (seed ${seed}).`;
  terminal.report(
    { path, bytes, kind, seed, revision, warning },
    line,
    isContentOut ? terminal.stderr : undefined,
  );
  return 0;
}

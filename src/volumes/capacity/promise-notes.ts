// How the processes on one volume tell each other of their promised space. Each keeps one empty folder in .ballast/,
// whose name holds its figures, and renames it as they change. So a note is replaced in one step, and needs no data.
import { hash, randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PROCESS_TAG, processTag, stateOfProcess } from '../../runtime/process-tag.js';
import { KB } from '../../units/size.js';
import { ignoringErrno } from '../failures.js';
import { OWN_FOLDER } from '../files/paths.js';
import type { Filesystem } from './filesystem.js';
import { NO_ROOM, type Room, emptyFolderFootprint } from './footprint.js';

export const RENEW_NOTE_MS = 500;
/** How long a note holds without being renewed. A process that cannot be looked up, as in another container, shows no other sign of life. */
const LEASE_MS = { alive: 600_000, unseen: 5000, dead: -1 };
/** A job that needs no more than this gets no note, so that the last steps of a fill can take the note's own room. */
const UNNOTED: Room = { bytes: 64 * KB, inodes: 4 };
const NOTE = new RegExp(String.raw`^promise-((${PROCESS_TAG})-\w+)-(\w+)((?:-\d{1,16}){6})$`);

/** What one process has promised on a volume. */
export interface PromiseNote {
  author: string;
  /** The `directoryTag` of its jobs. */
  directories: string;
  unwritten: Room;
  /** The largest reserve that one of its jobs stops at. */
  reserve: Room;
  /** What is not yet in files under their final names, which is what a quota cannot see. */
  unnamedBytes: number;
}

export function newAuthor(): string {
  return `${processTag()}-${randomBytes(4).toString('hex')}`;
}

/** It is the same for processes that write to the same directories, such as the shards of a job. */
export function directoryTag(directories: string[]): string {
  return hash('sha256', JSON.stringify([...new Set(directories)].sort())).slice(0, 12);
}

/** The room for the note of a job that needs this much. It is none if the job gets no note. */
export function noteRoom(filesystem: Filesystem, { bytes, inodes }: Room): Room {
  const isNoted = filesystem.size !== 'madeUp' && (bytes > UNNOTED.bytes || inodes > UNNOTED.inodes);
  return isNoted ? { bytes: 2 * emptyFolderFootprint(filesystem), inodes: 2 } : NO_ROOM;
}

export function nameOfNote({ author, directories, unwritten, reserve, unnamedBytes }: PromiseNote): string {
  const figures = [
    Date.now(),
    unwritten.bytes,
    unwritten.inodes,
    reserve.bytes,
    reserve.inodes,
    unnamedBytes,
  ];
  return ['promise', author, directories, ...figures.map(Math.ceil)].join('-');
}

export function parseNote(name: string): (PromiseNote & { isCurrent: boolean }) | undefined {
  const [, author, tag, directories, figures] = NOTE.exec(name) ?? [];
  if (author === undefined) return undefined;
  const [, renewedMs = 0, bytes = 0, inodes = 0, reserveBytes = 0, reserveInodes = 0, unnamedBytes = 0] =
    figures!.split('-').map(Number);
  return {
    author,
    directories: directories!,
    unwritten: { bytes, inodes },
    reserve: { bytes: reserveBytes, inodes: reserveInodes },
    unnamedBytes,
    isCurrent: Math.abs(Date.now() - renewedMs) <= LEASE_MS[stateOfProcess(tag!)],
  };
}

/** The notes that hold on a volume. A listing may show one that is being renamed twice. */
export function readNotes(root: string): PromiseNote[] {
  const notes = (ignoringErrno(() => readdirSync(join(root, OWN_FOLDER))) ?? []).flatMap(
    (name) => parseNote(name) ?? [],
  );
  return [...new Map(notes.filter(({ isCurrent }) => isCurrent).map((note) => [note.author, note])).values()];
}

import { ignoringErrno, succeeds } from '../failures.js';
import type { Disk } from '../files/disk.js';
import { OWN_FOLDER } from '../files/paths.js';
import { type PromiseNote, nameOfNote, parseNote } from './promise-notes.js';

function replaceNote(disk: Disk, author: string | undefined, note: PromiseNote | undefined): void {
  if (note && !disk.stat(OWN_FOLDER)) disk.makeFolderLikeParent(OWN_FOLDER);
  if (!note && !disk.hasFolder(OWN_FOLDER)) return;
  let own: string | undefined;
  for (const name of [...disk.list(OWN_FOLDER)]) {
    const found = parseNote(name);
    if (!found) continue;
    if (note && found.author === author) own = `${OWN_FOLDER}/${name}`;
    else if (found.author === author || !found.isCurrent)
      ignoringErrno(() => disk.removeFolderIfEmpty(`${OWN_FOLDER}/${name}`));
  }
  if (!note) return void ignoringErrno(() => disk.removeFolderIfEmpty(OWN_FOLDER));
  const path = `${OWN_FOLDER}/${nameOfNote(note)}`;
  if (own) disk.moveFile(own, path, true);
  else disk.makeFolder(path);
}

/** Makes or renews an author's note, or with none withdraws it. It also clears the notes that no longer hold. */
export function postNote(disk: Disk, author: string, note: PromiseNote | undefined): void {
  // Another process removes the folder along with the last note, and may do so just now.
  if (succeeds(() => replaceNote(disk, author, note), 'ENOENT')) return;
  disk.unpinFolders();
  replaceNote(disk, author, note);
}

/** Clears the notes of processes that were killed, as far as this user may. */
export function clearLapsedNotes(disk: Disk): void {
  ignoringErrno(() => replaceNote(disk, undefined, undefined));
}

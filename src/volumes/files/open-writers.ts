// Which files other programs have open for writing. What they write after such a file is replaced or removed is lost.
import { constants, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ignoringErrno } from '../failures.js';
import { isWithin } from './paths.js';

/** A look at all descriptors holds for this long, or for so many times as long as it took. */
const HOLDS = { ms: 250, times: 20 };

/** It sees the processes that /proc shows to this user, so none on another machine or in another container. */
function pathsOpenForWriting(root: string): Set<string> {
  const paths = new Set<string>();
  const namesIn = (folder: string): string[] => ignoringErrno(() => readdirSync(folder)) ?? [];
  for (const pid of namesIn('/proc').filter((name) => /^\d+$/.test(name))) {
    for (const fd of namesIn(`/proc/${pid}/fd`)) {
      const link = `/proc/${pid}/fd/${fd}`;
      ignoringErrno(() => {
        const path = readlinkSync(link);
        // The link's own mode tells how the file was opened.
        if (isWithin(path, root) && lstatSync(link).mode & constants.S_IWUSR) paths.add(path);
      });
    }
  }
  return paths;
}

export class OpenWriters {
  private paths = new Set<string>();
  private untilMs = 0;

  constructor(private readonly root: string) {}

  has(path: string): boolean {
    const startMs = performance.now();
    if (startMs >= this.untilMs) {
      this.paths = pathsOpenForWriting(this.root);
      const endMs = performance.now();
      this.untilMs = endMs + Math.max(HOLDS.ms, HOLDS.times * (endMs - startMs));
    }
    return this.paths.size > 0 && this.paths.has(join(this.root, path));
  }
}

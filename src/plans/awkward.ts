// Files whose names break copies. Set tokens and records name these lists, so they may never change.
import { KB } from '../units/size.js';
import type { Group, ResolvedSpec } from './groups.js';
import { joinPath } from './paths.js';

const FOLDER = 'awkward';
const FILE_BYTES = KB;
const DEEP = 'A folder with a name that goes on for far longer than it should/';

/** The paths of each trait, from the folder of these files. One that ends in a slash is an empty folder. */
const PATHS = {
  unicode: [
    'Caf\u00e9.txt',
    'Cafe\u0301.txt',
    'Party 🎉.txt',
    'Team 👩\u200d💻.txt',
    '\u062a\u0642\u0631\u064a\u0631.txt',
    '\u05d3\u05d5\u05d7.txt',
    '報告書.txt',
    '보고서.txt',
  ],
  case: ['Readme.txt', 'README.txt', 'readme.txt', 'Notes/first.txt', 'notes/second.txt'],
  windows: [
    ...['CON', 'PRN.txt', 'AUX.txt', 'NUL.txt', 'COM1.txt', 'LPT1.txt'],
    ...['Colon 09:30.txt', 'Star *.txt', 'Why?.txt', 'Say "hi".txt', 'Less < more >.txt', 'This | that.txt'],
    ...['Back\\slash.txt', ' Space first.txt', 'Space last.txt ', '.Dot first.txt', 'Dot last.'],
    ...['Folder with a dot./inside.txt', '~$Lock file.txt', '.lock', 'desktop.ini', 'site_vti_cnf.txt'],
  ],
  url: [
    ...['100%.txt', 'a%20b.txt', 'a b.txt', 'a+b.txt', 'No #1.txt', 'page?id=1.txt', 'R&D.txt', "It's.txt"],
    ...['[Draft] {1}.txt', 'a;b,c@d.txt'],
  ],
  long: [`${'Long name '.repeat(25)}x.txt`, `${DEEP.repeat(4)}Past 260.txt`, `${DEEP.repeat(7)}Past 400.txt`],
  empty: ['Empty file.txt', 'Empty folder/'],
};

export type Trait = keyof typeof PATHS;

interface AwkwardFile {
  trait: Trait;
  folder: string;
  path: string;
  bytes: number;
  seed: string;
}

/** A plan's files with awkward names. Their indexes follow those of the first generation. */
export class AwkwardFiles {
  readonly traits: Trait[];
  readonly files: AwkwardFile[] = [];
  readonly group: Group;
  /** What each of their folders holds, and what the job's directory gains: the names of folders, and indexes. */
  readonly entries = new Map<string, Set<string | number>>();
  readonly emptyFolders: string[] = [];

  constructor({ spec, directory, seed, revision }: ResolvedSpec, start: number) {
    const { awkwardNames = false } = spec;
    this.traits = (Object.keys(PATHS) as Trait[]).filter((trait) =>
      typeof awkwardNames === 'boolean' ? awkwardNames : awkwardNames.includes(trait),
    );
    for (const trait of this.traits) {
      for (const [i, path] of PATHS[trait].entries()) {
        const names = [FOLDER, ...path.split('/')];
        const name = names.pop()!;
        const folder = names.reduce((parent, child) => this.enter(parent, child), directory);
        if (name === '') {
          this.emptyFolders.push(folder);
          continue;
        }
        this.entries.get(folder)!.add(start + this.files.length);
        const bytes = trait === 'empty' ? 0 : FILE_BYTES;
        this.files.push({
          trait,
          folder,
          path: `${folder}/${name}`,
          bytes,
          seed: `${seed}/${trait}-${i + 1}`,
        });
      }
    }
    this.group = {
      where: 'awkwardNames',
      start,
      count: this.files.length,
      minBytes: 0,
      maxBytes: FILE_BYTES,
      sizeAt: (index) => this.files[index - start]!.bytes,
      label: FOLDER,
      parameters: { kind: spec.allocate ? 'zeros' : 'words', revision },
      extension: 'txt',
    };
  }

  private enter(parent: string, name: string): string {
    const folder = joinPath(parent, name);
    for (const path of [parent, folder]) if (!this.entries.has(path)) this.entries.set(path, new Set());
    this.entries.get(parent)!.add(name);
    return folder;
  }
}

/** A trait's paths, from the folder that holds them. */
export function pathsOf(trait: Trait): string[] {
  return PATHS[trait];
}

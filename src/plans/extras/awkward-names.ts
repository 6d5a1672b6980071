// Files whose names break copies. Set tokens and records name these lists, so they may never change.
import { KB } from '../../units/size.js';
import type { Entry, EntryList } from './entry.js';

const DEEP = 'A folder with a name that goes on for far longer than it should/';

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

function entryOf(trait: string, path: string): Entry {
  return { path, bytes: trait === 'empty' ? 0 : KB };
}

export const AWKWARD_NAMES: EntryList = {
  field: 'awkwardNames',
  folder: 'awkward',
  traits: Object.fromEntries(
    Object.entries(PATHS).map(([trait, paths]) => [trait, paths.map((path) => entryOf(trait, path))]),
  ),
};

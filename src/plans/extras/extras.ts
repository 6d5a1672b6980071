import type { ResolvedSpec } from '../groups.js';
import type { JobSpec } from '../job-spec.js';
import { joinPath } from '../paths.js';
import type { PlannedFile } from '../planned-file.js';
import { AWKWARD_NAMES } from './awkward-names.js';
import type { Attributes, EntryList } from './entry.js';
import { SPECIAL_FILES } from './special-files.js';

const LISTS = [AWKWARD_NAMES, SPECIAL_FILES];

type ExtraFile = Pick<PlannedFile, 'folder' | 'path' | 'bytes' | 'seed' | 'group' | 'trait' | 'special'> & {
  /** Where in `files` its first name is, whose bytes and time it has. */
  original: number;
};

/** The traits of a list that a job asks for, in the list's order. */
export function traitsOf(spec: JobSpec, { field, traits, optIn = [] }: EntryList): string[] {
  const asked: boolean | string[] = spec[field] ?? false;
  return Object.keys(traits).filter((trait) =>
    typeof asked === 'boolean' ? asked && !optIn.includes(trait) : asked.includes(trait),
  );
}

/** The fixed entries of a plan. No generation changes them. */
export class Extras {
  /** The special ones come last. */
  readonly files: ExtraFile[] = [];
  /** The folders that are entries themselves, by their paths. */
  readonly folders = new Map<string, { trait: string; special?: Attributes }>();
  /** The folders of lists that another shard makes. */
  readonly othersFolders: string[] = [];
  /** What each of their folders holds, and what the job's directory gains: the names of folders, and places in `files`. */
  readonly contents = new Map<string, Set<string | number>>();

  constructor(private readonly resolved: ResolvedSpec) {
    const { spec, directory } = resolved;
    for (const list of LISTS.filter(({ field }) => spec[field])) {
      if (list.isSpecial && spec.shard?.index) this.othersFolders.push(joinPath(directory, list.folder));
      else this.addList(list);
    }
  }

  private addList(list: EntryList): void {
    const { spec, directory, seed, revision } = this.resolved;
    const kind = spec.allocate && !list.isSpecial ? 'zeros' : 'words';
    const group = { where: list.field, parameters: { kind, revision }, extension: 'txt' };
    const pathOf = (path: string): string => joinPath(directory, `${list.folder}/${path}`);
    for (const trait of traitsOf(spec, list)) {
      for (const [i, { path, bytes = 0, ...attributes }] of list.traits[trait]!.entries()) {
        const special = list.isSpecial ? { ...attributes, names: attributes.names?.map(pathOf) } : undefined;
        const names = [list.folder, ...path.split('/')];
        const name = names.pop();
        const folder = names.reduce((parent, child) => this.enter(parent, child), directory);
        if (name === '') {
          this.folders.set(folder, { trait, special });
          continue;
        }
        const extra = this.files.length;
        const earlierNames = attributes.names?.indexOf(path) ?? 0;
        this.contents.get(folder)!.add(extra);
        this.files.push({
          trait,
          special,
          folder,
          path: pathOf(path),
          bytes,
          group,
          seed: `${seed}/${trait}-${i + 1 - earlierNames}`,
          original: extra - earlierNames,
        });
      }
    }
  }

  private enter(parent: string, name: string): string {
    const folder = joinPath(parent, name);
    for (const path of [parent, folder]) if (!this.contents.has(path)) this.contents.set(path, new Set());
    this.contents.get(parent)!.add(name);
    return folder;
  }
}

import type { ResolvedSpec } from '../groups.js';
import type { JobSpec } from '../job-spec.js';
import { joinPath } from '../paths.js';
import type { PlannedFile } from '../planned-file.js';
import { AWKWARD_NAMES } from './awkward-names.js';
import type { EntryList } from './entry.js';

const LISTS = [AWKWARD_NAMES];

type ExtraFile = Pick<PlannedFile, 'folder' | 'path' | 'bytes' | 'seed' | 'group' | 'trait'>;

/** The traits of a list that a job asks for, in the list's order. */
export function traitsOf(spec: JobSpec, { field, traits }: EntryList): string[] {
  const asked: boolean | string[] = spec[field] ?? false;
  return Object.keys(traits).filter((trait) => (typeof asked === 'boolean' ? asked : asked.includes(trait)));
}

/** The fixed entries of a plan. No generation changes them. */
export class Extras {
  readonly files: ExtraFile[] = [];
  /** The folders that are entries themselves, by their paths. */
  readonly folders = new Map<string, { trait: string }>();
  /** What each of their folders holds, and what the job's directory gains: the names of folders, and places in `files`. */
  readonly contents = new Map<string, Set<string | number>>();

  constructor(private readonly resolved: ResolvedSpec) {
    for (const list of LISTS) this.addList(list);
  }

  private addList(list: EntryList): void {
    const { spec, directory, seed, revision } = this.resolved;
    const group = {
      where: list.field,
      parameters: { kind: spec.allocate ? 'zeros' : 'words', revision },
      extension: 'txt',
    };
    for (const trait of traitsOf(spec, list)) {
      for (const [i, { path, bytes = 0 }] of list.traits[trait]!.entries()) {
        const names = [list.folder, ...path.split('/')];
        const name = names.pop()!;
        const folder = names.reduce((parent, child) => this.enter(parent, child), directory);
        if (name === '') this.folders.set(folder, { trait });
        else {
          this.contents.get(folder)!.add(this.files.length);
          this.files.push({
            trait,
            folder,
            path: `${folder}/${name}`,
            bytes,
            seed: `${seed}/${trait}-${i + 1}`,
            group,
          });
        }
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

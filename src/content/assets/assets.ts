import english from '@nkzw/safe-word-list';
import type { BUILT_IN_LISTS } from '../../api/asset-names.js';
import type { Schemas } from '../../api/schemas.js';
import { BallastError, quote } from '../../errors.js';
import type { OfficeKind, Template } from '../office/template.js';
import { type Dictionary, buildDictionary } from '../text/dictionary.js';
import { LOREM } from '../text/lorem.js';
import type { ListReading } from './word-list.js';

export type AssetInfo = Schemas['Asset'];

/** A file of the assets folder, loaded or not. It is plain data. */
export interface Asset {
  info: AssetInfo;
  /** A word list, in each way in which it can be read. Readings that give the same words share one dictionary. */
  readings?: Partial<Record<ListReading, Dictionary>>;
  template?: Template;
  /** If it did not load: what a caller who names it is told. `info.error` may quote its contents and its path. */
  refusal?: string;
}

const BUILT_IN = new Map<string, readonly string[]>(
  Object.entries({ english, lorem: LOREM } satisfies Record<(typeof BUILT_IN_LISTS)[number], unknown>),
);

const built = new Map<string, Dictionary>();

export function builtInDictionary(name: string): Dictionary {
  if (!built.has(name)) built.set(name, buildDictionary(name, BUILT_IN.get(name)!));
  return built.get(name)!;
}

function refuse({ info, refusal }: Asset): never {
  throw new BallastError(
    'invalid_option',
    refusal ?? `${quote(info.name)} is no word list in this revision.`,
  );
}

/** The hashes that a stored job or set may know an asset by. */
export function hashesOf({ info, readings = {} }: Asset): (string | undefined)[] {
  return [info.hash, ...Object.values(readings).map(({ hash }) => hash)];
}

function stemOf(name: string): string {
  return name.replace(/\.[^.]*$/, '');
}

/** The word lists and templates that specs can name. They do not change while the process lives. */
export class Assets {
  constructor(readonly all: Asset[]) {}

  dictionary(name: string, reading: ListReading = 'words'): Dictionary {
    if (BUILT_IN.has(name)) return builtInDictionary(name);
    const asset = this.find(name, 'dictionary');
    return asset.readings?.[reading] ?? refuse(asset);
  }

  isBuiltIn(name: string): boolean {
    return BUILT_IN.has(name);
  }

  template(name: string, kind: OfficeKind): Template {
    const asset = this.find(name, kind);
    return asset.template ?? refuse(asset);
  }

  /** The asset that a stored job or set knows by this file name. It may have been given another extension since. */
  recordedAs(name: string): Asset[] {
    const same = this.all.filter(({ info }) => info.name === name);
    const renamed = this.all.filter(({ info }) => [name, stemOf(name)].includes(stemOf(info.name)));
    return same.length > 0 ? same : renamed;
  }

  /** Finds an asset by its file name, or by that name without its extension where only one fits. */
  private find(name: string, type: AssetInfo['type']): Asset {
    const ofType = this.all.filter(({ info }) => info.type === type);
    const byStem = ofType.filter(({ info }) => stemOf(info.name) === name);
    const asset =
      ofType.find(({ info }) => info.name === name) ?? (byStem.length === 1 ? byStem[0] : undefined);
    if (!asset) {
      const what =
        type === 'dictionary'
          ? 'english, lorem or a word list (.txt, .dic, .lst, .csv or .tsv)'
          : `a ${type} template`;
      throw new BallastError(
        'invalid_option',
        `${quote(name)} is not ${what} in BALLAST_ASSETS_DIR. A server lists its assets at /v1/assets.`,
      );
    }
    return asset;
  }
}

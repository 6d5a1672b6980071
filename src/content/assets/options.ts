// The options that name an asset.
import { type Option, type OptionContext, defaulted, optional } from '../core/options.js';
import type { OfficeKind, Template } from '../office/template.js';
import type { Dictionary } from '../text/dictionary.js';
import type { Assets } from './assets.js';
import type { ListReading } from './word-list.js';

export interface AssetContext extends OptionContext {
  assets: Assets;
  listReading: ListReading;
}

export const dictionaryOption: Option<Dictionary, AssetContext> = defaulted(
  {
    type: 'text',
    description: 'The word list: english, lorem, or the name of an asset.',
    default: 'english',
  },
  (name, { assets, listReading }) => assets.dictionary(name, listReading),
);

export function templateOption(kind: OfficeKind): Option<Template | undefined, AssetContext> {
  return optional(
    { type: 'text', description: `The name of a ${kind} asset to add the content to.` },
    (name, { assets }) => assets.template(name, kind),
  );
}

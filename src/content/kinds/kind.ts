import type { Steps } from '../../runtime/steps.js';
import type { AssetContext } from '../assets/options.js';
import type { Maker } from '../core/maker.js';
import type { Option } from '../core/options.js';
import type { Quirks } from '../core/quirks.js';
import type { Kernel } from '../kernels/kernel.js';

export interface Kind<Options = Record<string, unknown>> {
  name: string;
  description: string;
  mediaType: string;
  /** The extensions that pick this kind. */
  extensions: string[];
  /** Its bytes are the same for every seed. */
  ignoresSeed?: boolean;
  options: { [Name in keyof Options]: Option<Options[Name], AssetContext> };
  /** Refuses options that do not go together. All that does not depend on size and seed is done here, in steps if it takes long. */
  prepare(options: Options, kernel: Kernel, quirks: Quirks): Maker | Steps<Maker>;
}

/** Checks a kind against its own options, and hides their type from the registry. */
export function defineKind<Options>(kind: Kind<Options>): Kind {
  return kind as Kind;
}

export const BINARY = 'application/octet-stream';
export const PLAIN_TEXT = 'text/plain; charset=utf-8';

import { FRESH_SEED } from '../../content/engine.js';

/** Only a seed that needs no escaping is matched, so it reads the same in the URL and in a header. */
const SEEDED_URL = /^([^?]*\?(?:.*&)?seed=)([\w-]{1,64})(&.*)?$/;

export interface SeededUrl {
  seed: string;
  /** The URL with a space in place of the seed. No real URL has one. */
  pattern: string;
}

export function splitSeed(url: string): SeededUrl | undefined {
  const [, before, seed, after = ''] = SEEDED_URL.exec(url) ?? [];
  return seed === undefined || seed === FRESH_SEED ? undefined : { seed, pattern: `${before} ${after}` };
}

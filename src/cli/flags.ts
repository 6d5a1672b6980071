import type { Command } from 'commander';
import { Assets } from '../content/assets/assets.js';
import { Engine, type Parameters, withFreshSeed } from '../content/engine.js';
import type { OptionInfo } from '../content/options.js';
import { KINDS } from '../content/registry.js';
import { existingFolder, readRevision, readSetting } from '../config/read-setting.js';
import type { Environment } from '../config/settings.js';
import { within } from '../errors.js';
import { parseSize } from '../units/size.js';
import { addSettings } from './setting-flags.js';
import { type Flags, textOf } from './terminal.js';

function kebab(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function flagOf(name: string): string {
  return `--${kebab(name)}`;
}

interface ContentOption {
  info: Omit<OptionInfo, 'name'>;
  /** The kinds that have it, by what it means for them. */
  kinds: Map<string, string[]>;
}

function contentOptions(): Map<string, ContentOption> {
  const options = new Map<string, ContentOption>();
  for (const kind of KINDS) {
    for (const [name, { info }] of Object.entries(kind.options)) {
      const kinds = options.get(name)?.kinds ?? new Map<string, string[]>();
      kinds.set(info.description, [...(kinds.get(info.description) ?? []), kind.name]);
      options.set(name, { info, kinds });
    }
  }
  return options;
}

export function addContentFlags(command: Command): void {
  command.optionsGroup('Content:');
  command.option('--kind <kind>', KINDS.map(({ name }) => name).join(', '));
  command.option('--seed <text>', 'the same seed gives the same bytes; "random" draws a fresh one');
  command.option('--units <binary|si>', 'with si, KB means 1,000 bytes');
  addSettings(command, ['BALLAST_REVISION', 'BALLAST_ASSETS_DIR']);
  for (const [name, { info, kinds }] of contentOptions()) {
    const argument = info.type === 'boolean' ? '' : ` <${info.choices?.join('|') ?? info.type}>`;
    const help = [...kinds].map(([description, names]) => `${names.join(', ')}: ${description}`);
    command.option(`--${kebab(name)}${argument}`, help.join('\n'));
    if (info.type === 'boolean' && info.default === undefined)
      command.option(`--no-${kebab(name)}`, `the opposite of --${kebab(name)}`);
  }
}

/** The kind and the options that flags give, typed as a job's `content` wants them. */
export function contentFlagsOf(flags: Flags): Record<string, unknown> {
  const given = [...contentOptions()].filter(([name]) => flags[name] !== undefined);
  const options = given.map(([name, { info }]) => [
    name,
    info.minimum === undefined ? flags[name] : numberOf(flags[name]),
  ]);
  return { ...(flags.kind !== undefined && { kind: flags.kind }), ...Object.fromEntries(options) };
}

/** A flag's number. What is not one stays as it is, for the check that follows to name. */
export function numberOf(value: unknown): unknown {
  const digits = String(value).replace(/(?<=\d)[_,](?=\d{3}\b)|_|%$/g, '');
  return digits.trim() !== '' && Number.isFinite(Number(digits)) ? Number(digits) : value;
}

export async function assetsOf(env: Environment): Promise<Assets> {
  const folder = readSetting(env, 'BALLAST_ASSETS_DIR', existingFolder);
  // The readers of templates and word lists are slow to load.
  return folder === undefined
    ? new Assets([])
    : (await import('../content/assets/load.js')).loadAssets(folder);
}

export async function engineOf(env: Environment): Promise<Engine> {
  return new Engine(await assetsOf(env), undefined, readRevision(env));
}

/** The parameters of the content that flags ask for. */
export function parametersOf(flags: Flags): Parameters {
  return withFreshSeed({
    ...contentFlagsOf(flags),
    seed: flags.seed,
    units: flags.units,
    revision: flags.revision,
  });
}

export function quotaOf(flags: Flags): number | undefined {
  const quota = textOf(flags, 'quota');
  return quota === undefined ? undefined : within('--quota', () => parseSize(quota));
}

import { type Command, Option } from 'commander';
import { existingFolder, readSetting } from '../config/read-setting.js';
import type { Environment } from '../config/settings.js';
import { Assets } from '../content/assets/assets.js';
import type { OptionInfo } from '../content/core/options.js';
import { Engine, withFreshSeed } from '../content/engine.js';
import { KINDS, kindOfFileName } from '../content/kinds/registry.js';
import { extensionIn } from '../content/name.js';
import type { Parameters } from '../content/recipe.js';
import { LATEST_REVISION, parseRevision, upgradeJob } from '../content/revisions.js';
import { quote, within } from '../errors.js';
import { parseSize } from '../units/size.js';
import { numberOf } from './numbers.js';
import { addSettings } from './setting-flags.js';
import { type Flags, textOf } from './terminal.js';

function kebab(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function flagOf(name: string): string {
  return `--${kebab(name)}`;
}

/** Every kind's options, by name. Where kinds share a name, they share its type. */
function contentOptions(): Map<string, Omit<OptionInfo, 'name'>> {
  return new Map(
    KINDS.flatMap(({ options }) => Object.entries(options).map(([name, { info }]) => [name, info])),
  );
}

/** How an option is typed, such as `--line-length <integer>`. */
export function usageOf(name: string, { type, choices }: Omit<OptionInfo, 'name'>): string {
  return type === 'boolean' ? flagOf(name) : `${flagOf(name)} <${choices?.join('|') ?? type}>`;
}

/** A boolean option with no default can also be turned off. */
export function oppositeOf(name: string, info: Omit<OptionInfo, 'name'>): string | undefined {
  return info.type === 'boolean' && info.default === undefined ? `--no-${kebab(name)}` : undefined;
}

/** The kinds' own options would fill screens of help, so `ballast kinds` lists them. */
export function addContentFlags(command: Command): void {
  command.optionsGroup('Content ("ballast kinds" lists the kinds, and the flags that each adds):');
  command.option('--kind <kind>', 'such as random, csv, docx or jpeg');
  command.option('--seed <text>', 'decides the bytes; "random" draws a fresh one');
  command.option('--units <binary|si>', 'with si, KB means 1,000 bytes');
  command.option('--revision <number>', 'the bytes of an earlier release');
  addSettings(command, ['BALLAST_ASSETS_DIR']);
  for (const [name, info] of contentOptions()) {
    const opposite = oppositeOf(name, info);
    command.addOption(new Option(usageOf(name, info)).hideHelp());
    if (opposite) command.addOption(new Option(opposite).hideHelp());
  }
}

/** The kind and the options that flags give, typed as a job's `content` wants them. */
export function contentFlagsOf(flags: Flags): Record<string, unknown> {
  const given = [...contentOptions()].filter(([name]) => flags[name] !== undefined);
  const options = given.map(([name, info]) => [
    name,
    info.minimum === undefined ? flags[name] : numberOf(flags[name]),
  ]);
  return { ...(flags.kind !== undefined && { kind: flags.kind }), ...Object.fromEntries(options) };
}

export async function assetsOf(env: Environment): Promise<Assets> {
  const folder = readSetting(env, 'BALLAST_ASSETS_DIR', existingFolder);
  if (folder === undefined) return new Assets([]);
  // The readers of templates and word lists are slow to load.
  const { all } = await (await import('../content/assets/load.js')).loadAssets(folder);
  // Whoever runs the command can read the folder, and has no log to look up a cause in.
  return new Assets(
    all.map((asset) => {
      const { name, error } = asset.info;
      return error === asset.refusal ? asset : { ...asset, refusal: `${quote(name)} did not load: ${error}` };
    }),
  );
}

export async function engineOf(env: Environment): Promise<Engine> {
  return new Engine(await assetsOf(env));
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

/** Where neither a flag nor the content's name gives a kind, the extension of its file does. */
export function withKindOfFile(parameters: Parameters, name: string, path: string): Parameters {
  if (parameters.kind !== undefined || extensionIn(name) !== '') return parameters;
  const revision = within('revision', () => parseRevision(parameters.revision ?? LATEST_REVISION));
  return {
    ...parameters,
    kind: upgradeJob({}, revision).namesPickKinds ? kindOfFileName(path)?.name : undefined,
  };
}

export function quotaOf(flags: Flags): number | undefined {
  const quota = textOf(flags, 'quota');
  return quota === undefined ? undefined : within('--quota', () => parseSize(quota));
}

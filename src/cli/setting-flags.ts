import { type Command, Option } from 'commander';
import { type Environment, SETTINGS, type Setting } from '../config/settings.js';
import { type Flags, textOf } from './terminal.js';

type SettingName = keyof typeof SETTINGS;

function optionOf(name: SettingName): Option {
  const { value, help, default: fallback }: Setting = SETTINGS[name];
  const flag = name
    .replace(/^BALLAST_/, '')
    .toLowerCase()
    .replaceAll('_', '-');
  const argument = value === 'true|false' ? `[${value}]` : `<${value}>`;
  return new Option(`--${flag} ${argument}`, `${help}${fallback ? ` (default: ${fallback})` : ''} [${name}]`);
}

/** Gives a command a flag for each of these settings. */
export function addSettings(command: Command, names: SettingName[]): void {
  for (const name of names) command.addOption(optionOf(name));
}

/** The environment, with the settings that flags give in place of its own. */
export function environmentOf(env: Environment, flags: Flags): Environment {
  const names = Object.keys(SETTINGS) as SettingName[];
  return {
    ...env,
    ...Object.fromEntries(
      names.map((name) => [name, textOf(flags, optionOf(name).attributeName()) ?? env[name]]),
    ),
  };
}

// Messages are written for every interface, and name a setting, a URL's parameter or a job's field. The command has flags for those.
import type { Command } from 'commander';
import type { Environment } from '../config/settings.js';

/** A caller's quoted text comes first, so that nothing in it is changed. */
const NAME =
  /"(?:[^"\\]|\\.)*"|\bBALLAST_([A-Z_]+)\b|\b([a-z][a-zA-Z]*)=(\w+)|\bfill\.([a-zA-Z]+)|\bverification\.findings\b/g;

export function inFlags(message: string, command: Command, env: Environment): string {
  const flagOf = (name: string): string | undefined =>
    command.options.find(
      (option) => !option.negate && option.attributeName().toLowerCase() === name.toLowerCase(),
    )?.long;
  const hasJobFile = command.name() === 'fill' && command.args.length > 0;
  return message.replace(
    NAME,
    (text, setting?: string, parameter?: string, value?: string, field?: string) => {
      if (setting) return env[text] ? text : (flagOf(setting.replaceAll('_', '')) ?? text);
      if (field) return hasJobFile ? text : (flagOf(field) ?? text);
      if (!parameter) return text.startsWith('"') ? text : '--json';
      const flag = flagOf(parameter);
      return flag ? `${flag} ${value}` : text;
    },
  );
}

import { Help } from 'commander';
import { Engine, type KindInfo } from '../../content/engine.js';
import { findKind } from '../../content/kinds/registry.js';
import { formatBytes } from '../../units/format.js';
import { flagOf, oppositeOf, usageOf } from '../flags.js';
import { type Flags, type Terminal } from '../terminal.js';

const USUAL_COLUMNS = 80;
const NAME_COLUMNS = 13;

/** Wraps text to the terminal, with every line after `indent` spaces. */
type Indent = (text: string, indent: number) => string;

function flagsOf({ options }: KindInfo): string[] {
  return options.flatMap((option) => [flagOf(option.name), oppositeOf(option.name, option) ?? []].flat());
}

function summaryOf(kind: KindInfo, indented: Indent): string {
  const text = indented([kind.description, ...flagsOf(kind)].join(' '), NAME_COLUMNS);
  return kind.name + text.slice(kind.name.length);
}

function detailsOf(kind: KindInfo, indented: Indent): string {
  const { name, description, extensions, minBytes, maxBytes, options } = kind;
  const named = extensions.length > 0 ? ` Its names end in .${extensions.join(' or .')}.` : '';
  const lines = options.map((option) => {
    const usage = [usageOf(option.name, option), oppositeOf(option.name, option) ?? []].flat().join(', ');
    const range = option.minimum === undefined ? '' : ` From ${option.minimum} to ${option.maximum}.`;
    const fallback = option.default === undefined ? '' : ` Default: ${option.default}.`;
    return `  ${usage}\n${indented(option.description + range + fallback, 6)}`;
  });
  const about = `${name}: ${description}${named} It has from ${minBytes} bytes to ${formatBytes(maxBytes)}.`;
  return [indented(about, 0), ...lines].join('\n');
}

export async function kinds(
  { stdout, report }: Terminal,
  _: Flags,
  name: string | undefined,
): Promise<number> {
  const indented: Indent = (text, indent) =>
    new Help().boxWrap(text, (stdout.columns || USUAL_COLUMNS) - indent).replace(/^/gm, ' '.repeat(indent));
  const all = new Engine().describeKinds();
  if (name === undefined) {
    const lines = [
      ...all.map((kind) => summaryOf(kind, indented)),
      '',
      '"ballast kinds KIND" explains the flags of one kind.',
    ];
    report({ kinds: all }, lines.join('\n'));
  } else {
    const kind = all.find((each) => each.name === findKind(name).name)!;
    report(kind, detailsOf(kind, indented));
  }
  return 0;
}

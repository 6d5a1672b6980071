import { quote } from '../../../errors.js';
import { codePointName, invalidOption } from '../../core/options.js';

/** Hebrew, Arabic and their neighbours. Drawn left to right, they would be extracted backwards. */
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

export function utf16Hex(text: string): string {
  return Buffer.from(text, 'utf16le').swap16().toString('hex');
}

export function streamObject(data: string): string {
  return `<</Length ${data.length}>>\nstream\n${data}\nendstream`;
}

export function checkDirection(option: string, extras: string[]): void {
  const found = extras.find((character) => RIGHT_TO_LEFT.test(character));
  if (found === undefined) return;
  throw invalidOption(
    `${option}: pdf cannot hold right-to-left text such as ${quote(found)} (${codePointName(found)}). Use docx or pptx.`,
  );
}

/** The CMap that tells a text extractor what each code stands for (ISO 32000-1, 9.10.3). */
function toUnicode(extras: string[]): string {
  const lines = extras.map((character, i) => `<${(128 + i).toString(16)}> <${utf16Hex(character)}>`);
  // A section holds at most 100 entries.
  const sections = [lines.slice(0, 100), lines.slice(100)].filter((section) => section.length > 0);
  return [
    '/CIDInit /ProcSet findresource begin 12 dict begin begincmap',
    '/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def',
    '1 begincodespacerange <00> <ff> endcodespacerange 1 beginbfrange <20> <7e> <0020> endbfrange',
    ...sections.flatMap((section) => [`${section.length} beginbfchar`, ...section, 'endbfchar']),
    'endcmap CMapName currentdict /CMap defineresource pop end end',
  ].join('\n');
}

/**
 * The objects of a standard font, numbered from `number`, with `extras` from code 128 on.
 * Extras need widths, so they need Courier, where every width is the same.
 */
export function fontObjects(
  number: number,
  name: 'Helvetica' | 'Courier',
  extras: string[],
  glyphName: (character: string) => string,
): string[] {
  const start = `<</Type/Font/Subtype/Type1/BaseFont/${name}`;
  if (extras.length === 0) return [`${start}/Encoding/WinAnsiEncoding>>`];
  const widths = Array<number>(96 + extras.length).fill(600);
  return [
    `${start}/FirstChar 32/LastChar ${127 + extras.length}/Widths[${widths.join(' ')}]/ToUnicode ${number + 1} 0 R` +
      `/Encoding<</BaseEncoding/WinAnsiEncoding/Differences[128${extras.map((character) => `/${glyphName(character)}`).join('')}]>>>>`,
    streamObject(toUnicode(extras)),
  ];
}

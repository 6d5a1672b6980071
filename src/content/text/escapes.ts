export function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Excel reads `_x0041_` in a cell as "A" (ECMA-376, ST_Xstring), unless its first underscore is escaped. */
export function escapeCell(text: string): string {
  return escapeXml(text).replace(/_(?=x[0-9a-f]{4}_)/gi, '_x005F_');
}

/** The characters that may separate fields. A field is quoted for any of them, whichever is in use. */
export const DELIMITERS = ',;|:\t ';
const NEEDS_QUOTES = new RegExp(`["\r\n${DELIMITERS}]`);

/** A spreadsheet reads these as they stand: a number with its sign, or a sign alone. */
const SIGNED = /^[+-]((\d+([.,]\d+)*\.?|\.\d+)(e[+-]?\d+)?%?)?$/i;

export function startsAsFormula(text: string): boolean {
  return /^[=+\-@]/.test(text);
}

/** Whether a spreadsheet that opens a CSV file would run this field. */
export function isFormula(text: string): boolean {
  return startsAsFormula(text) && !SIGNED.test(text);
}

/** A field as in RFC 4180. */
export function quoteField(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The inside of a JSON string, for text that has no control characters. */
export function escapeJson(text: string): string {
  return text.replace(/["\\]/g, '\\$&');
}

/** A PDF font here has one byte a character: ASCII, and up to this many others from code 128 on. */
export const MAX_PDF_EXTRAS = 128;

/** The characters past ASCII in the text, in order of appearance. It stops once there are too many. */
export function extraCharacters(text: string): string[] {
  const extras = new Set<string>();
  for (const [character] of text.matchAll(/\P{ASCII}/gu)) {
    if (extras.add(character).size > MAX_PDF_EXTRAS) break;
  }
  return [...extras];
}

/** The inside of a PDF string, one character a byte, for a font that has these extra characters. */
export function escapePdf(text: string, extras: string[]): string {
  return text
    .replace(/[()\\]/g, '\\$&')
    .replace(/\P{ASCII}/gu, (character) => String.fromCharCode(128 + extras.indexOf(character)));
}

import { escapeXml } from '../../content/text/escapes.js';
import { DEFAULT_MODIFIED } from '../../sets/sets.js';
import { formatDate } from '../../units/date.js';

export const XML_TYPE = 'application/xml';
export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
export const DEFAULT_TIME = timeOf(DEFAULT_MODIFIED);
export const OWNER = '<Owner><ID>ballast</ID><DisplayName>ballast</DisplayName></Owner>';
/** XML 1.0 has no way to write these. */
// eslint-disable-next-line no-control-regex
export const UNWRITABLE = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g;

/** An element that holds a text, or nothing if there is none. A parser would turn a bare carriage return into a line feed. */
export function element(name: string, text: string | number | boolean | undefined): string {
  return text === undefined ? '' : `<${name}>${escapeXml(String(text)).replaceAll('\r', '&#13;')}</${name}>`;
}

export function timeOf(seconds: number): string {
  return `${formatDate(seconds).slice(0, -1)}.000Z`;
}

export function opening(root: string): string {
  return `${DECLARATION}<${root} xmlns="http://s3.amazonaws.com/doc/2006-03-01/">`;
}

export function document(root: string, markup: string): string {
  return `${opening(root)}${markup}</${root}>`;
}

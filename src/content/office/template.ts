import { crc32 } from 'node:zlib';

export type OfficeKind = 'docx' | 'xlsx' | 'pptx';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

const SCHEMAS = 'http://schemas.openxmlformats.org';
export const NS = {
  types: `${SCHEMAS}/package/2006/content-types`,
  relationships: `${SCHEMAS}/package/2006/relationships`,
  cp: `${SCHEMAS}/package/2006/metadata/core-properties`,
  dc: 'http://purl.org/dc/elements/1.1/',
  dcterms: 'http://purl.org/dc/terms/',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  r: `${SCHEMAS}/officeDocument/2006/relationships`,
  w: `${SCHEMAS}/wordprocessingml/2006/main`,
  x: `${SCHEMAS}/spreadsheetml/2006/main`,
  p: `${SCHEMAS}/presentationml/2006/main`,
  a: `${SCHEMAS}/drawingml/2006/main`,
  wp: `${SCHEMAS}/drawingml/2006/wordprocessingDrawing`,
  pic: `${SCHEMAS}/drawingml/2006/picture`,
};

export const CORE_RELATIONSHIP = `${NS.relationships}/metadata/core-properties`;
export const CORE_TYPE = 'application/vnd.openxmlformats-package.core-properties+xml';
export const OFFICE_TYPE = 'application/vnd.openxmlformats-officedocument';
export const MEDIA_TYPES: Record<OfficeKind, string> = {
  docx: `${OFFICE_TYPE}.wordprocessingml.document`,
  xlsx: `${OFFICE_TYPE}.spreadsheetml.sheet`,
  pptx: `${OFFICE_TYPE}.presentationml.presentation`,
};

/** The places in a template's XML where generated content goes. */
export type Placeholder = 'types' | 'relationships' | 'properties' | 'main' | 'section';

/** The text of the comment that marks a placeholder. No XML holds a zero byte, so none can be mistaken for it. */
export function placeholderComment(placeholder: Placeholder): string {
  return `\0${placeholder}`;
}

export interface Part {
  name: string;
  segments: ({ bytes: Uint8Array; crc: number } | Placeholder)[];
  /** For a part that is kept as its template deflated it. */
  inflated?: { bytes: number; crc: number };
}

/** A part from XML whose fillings are marked with `placeholderComment`. */
export function xmlPart(name: string, xml: string): Part {
  const segments = xml.split(/<!--\0(\w+)-->/).map((text, i) => {
    const bytes = Buffer.from(text);
    return i % 2 === 1 ? (text as Placeholder) : { bytes, crc: crc32(bytes) };
  });
  return { name, segments };
}

export interface SlideLayout {
  /** The layout's part name. */
  part: string;
  width: number;
  height: number;
  firstSlideId: number;
  /** The attributes of the layout's placeholders, where it has them. */
  title?: string;
  body?: string;
}

/** A document to add content to: an operator's asset, or a built-in blank. It is plain data. */
export interface Template {
  name: string;
  hash: string;
  kind: OfficeKind;
  parts: Part[];
  /** The folder of the main part, such as `word/`. */
  folder: string;
  /** New parts, relationships, sheets and drawings are numbered from here, past all that the template has. */
  firstNumber: number;
  /** For docx: the id of the style for headings, if there is one. */
  headingStyle?: string;
  /** For xlsx: its style sheet with the number formats added, and the index of the first. Or why that cannot be had. */
  typedStyles?: { part: Part; firstFormat: number } | { error: string };
  /** For xlsx: its dates count from 1904. */
  countsFrom1904?: boolean;
  /** For pptx. */
  layout?: SlideLayout;
}

export function override(part: string, contentType: string): string {
  return `<Override PartName="/${part}" ContentType="${contentType}"/>`;
}

export function relationship(id: string, type: string, target: string): string {
  return `<Relationship Id="${id}" Type="${NS.r}/${type}" Target="${target}"/>`;
}

export function relationshipsXml(...relationships: string[]): string {
  return `${XML_DECLARATION}<Relationships xmlns="${NS.relationships}">${relationships.join('')}</Relationships>`;
}

/** The name of the part that holds a part's relationships. */
export function relationshipsOf(part: string): string {
  const nameAt = part.lastIndexOf('/') + 1;
  return `${part.slice(0, nameAt)}_rels/${part.slice(nameAt)}.rels`;
}

export function emptyCoreXml(inside = ''): string {
  return `${XML_DECLARATION}<cp:coreProperties xmlns:cp="${NS.cp}" xmlns:dc="${NS.dc}" xmlns:dcterms="${NS.dcterms}" xmlns:xsi="${NS.xsi}">${inside}</cp:coreProperties>`;
}

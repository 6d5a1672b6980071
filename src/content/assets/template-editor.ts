import { posix } from 'node:path';
import {
  DOMParser,
  type Document,
  type Element,
  type Node,
  XMLSerializer,
  onErrorStopParsing,
} from '@xmldom/xmldom';
import { messageOf, quote } from '../../errors.js';
import { decodeText } from '../../runtime/decode-text.js';
import { MB } from '../../units/size.js';
import {
  NS,
  type Part,
  type Placeholder,
  XML_DECLARATION,
  relationshipsOf,
  relationshipsXml,
  placeholderComment,
  xmlPart,
} from '../office/template.js';
import type { Member } from './unzip.js';

const MAX_XML_BYTES = 8 * MB;
const XMLNS = 'http://www.w3.org/2000/xmlns/';

export function descendants(parent: Element, namespace: string, name: string): Element[] {
  return [...parent.getElementsByTagNameNS(namespace, name)];
}

export function children(parent: Element, namespace: string, name: string): Element[] {
  return descendants(parent, namespace, name).filter((element) => element.parentNode === parent);
}

export function addChild(
  parent: Element,
  name: string,
  attributes: Record<string, string> = {},
  before: Node | null = null,
): Element {
  const qualified = parent.prefix ? `${parent.prefix}:${name}` : name;
  const element = parent.ownerDocument!.createElementNS(parent.namespaceURI, qualified);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  parent.insertBefore(element, before);
  return element;
}

/** Marks where generated XML goes, and binds the prefixes that it uses. `''` is the default namespace. */
export function markSlot(
  parent: Element,
  placeholder: Placeholder,
  prefixes: Record<string, string>,
  before: Element | null = null,
): void {
  for (const [prefix, namespace] of Object.entries(prefixes)) {
    const bound = parent.lookupNamespaceURI(prefix);
    if (bound && bound !== namespace)
      throw new Error(`it binds the XML prefix ${quote(prefix)} to ${bound}.`);
    if (!bound) parent.setAttributeNS(XMLNS, prefix ? `xmlns:${prefix}` : 'xmlns', namespace);
  }
  parent.insertBefore(parent.ownerDocument!.createComment(placeholderComment(placeholder)), before);
}

export function partOf(name: string, root: Element): Part {
  return xmlPart(name, XML_DECLARATION + new XMLSerializer().serializeToString(root));
}

/** An Office package that is being turned into a template. Parts that are not edited keep their bytes. */
export class TemplateEditor {
  private readonly edited = new Map<string, Document>();

  constructor(private readonly members: Map<string, Member>) {}

  get names(): string[] {
    return [...new Set([...this.members.keys(), ...this.edited.keys()])];
  }

  /** A part's root element. `fallback` is the XML for a part that is missing. */
  read(name: string, fallback?: string): Element {
    const { bytes } = this.members.get(name) ?? {};
    if (bytes && bytes.length > MAX_XML_BYTES) throw new Error(`${quote(name)} is larger than 8MB.`);
    const xml = bytes ? decodeText(bytes, quote(name)) : fallback;
    if (xml === undefined) throw new Error(`it has no part ${quote(name)}.`);
    try {
      return new DOMParser({ onError: onErrorStopParsing }).parseFromString(xml, 'text/xml').documentElement!;
    } catch (error) {
      throw new Error(`${quote(name)} is not well-formed XML: ${quote(messageOf(error))}`, { cause: error });
    }
  }

  /** Like `read`, and changes to the element go into the template. */
  edit(name: string, fallback?: string): Element {
    if (!this.edited.has(name)) this.edited.set(name, this.read(name, fallback).ownerDocument!);
    return this.edited.get(name)!.documentElement!;
  }

  /** The parts that a part points to with one type of relationship. The package itself is `''`. */
  related(part: string, type: string): string[] {
    return children(this.read(relationshipsOf(part), relationshipsXml()), NS.relationships, 'Relationship')
      .filter((link) => link.getAttribute('Type')?.toLowerCase().endsWith(`/${type.toLowerCase()}`))
      .map((link) => posix.resolve('/', posix.dirname(part), link.getAttribute('Target') ?? '').slice(1));
  }

  /** The parts, with the content types first, where programs that sniff a file's type look. */
  parts(): Part[] {
    const names = new Set(['[Content_Types].xml', '_rels/.rels', ...this.names]);
    return [...names].map((name) => {
      const root = this.edited.get(name)?.documentElement;
      if (root) return partOf(name, root);
      const { stored, bytes, crc, deflated } = this.members.get(name)!;
      return {
        name,
        segments: [{ bytes: stored, crc }],
        inflated: deflated ? { bytes: bytes.length, crc } : undefined,
      };
    });
  }
}

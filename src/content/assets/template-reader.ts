import { hash } from 'node:crypto';
import type { Element } from '@xmldom/xmldom';
import { messageOf } from '../../errors.js';
import { FIRST_CUSTOM_ID, NUMBER_FORMATS, cellFormatOf } from '../office/number-formats.js';
import {
  CORE_RELATIONSHIP,
  CORE_TYPE,
  MEDIA_TYPES,
  NS,
  type OfficeKind,
  type SlideLayout,
  type Template,
  emptyCoreXml,
  relationshipsOf,
  relationshipsXml,
} from '../office/template.js';
import { escapeXml } from '../text/escapes.js';
import { TemplateEditor, addChild, children, descendants, markSlot, partOf } from './template-editor.js';
import { unzip } from './unzip.js';

const P14 = 'http://schemas.microsoft.com/office/powerpoint/2010/main';
const ROOTS = { docx: NS.w, xlsx: NS.x, pptx: NS.p };

/** What a kind needs to know of its template, and the names and ids that new ones must not collide with. */
type Findings = Pick<Template, 'headingStyle' | 'typedStyles' | 'countsFrom1904' | 'layout'> & {
  taken: string[];
};

function valuesOf(elements: Element[], ...attributes: string[]): string[] {
  return elements.flatMap((element) => attributes.map((name) => element.getAttribute(name) ?? ''));
}

function required(parent: Element, name: string): Element {
  const [child] = children(parent, parent.namespaceURI!, name);
  if (!child) throw new Error(`its main part has no ${name} element.`);
  return child;
}

function prepareDocument(editor: TemplateEditor, main: string): Findings {
  const body = required(editor.edit(main), 'body');
  markSlot(body, 'main', { w: NS.w }, children(body, NS.w, 'sectPr').at(-1));
  const heading = editor
    .related(main, 'styles')
    .flatMap((styles) => children(editor.read(styles), NS.w, 'style'))
    .find((style) => /^heading 1$/i.test(children(style, NS.w, 'name')[0]?.getAttributeNS(NS.w, 'val') ?? ''))
    ?.getAttributeNS(NS.w, 'styleId');
  const stories = ['header', 'footer']
    .flatMap((type) => editor.related(main, type))
    .map((part) => editor.read(part));
  return {
    headingStyle: heading ? escapeXml(heading).replaceAll('"', '&quot;') : undefined,
    taken: valuesOf(
      [body, ...stories].flatMap((story) => descendants(story, NS.wp, 'docPr')),
      'id',
    ),
  };
}

/** A copy of a workbook's style sheet, with the number formats that a schema needs. */
function withNumberFormats(editor: TemplateEditor, part: string): Template['typedStyles'] {
  try {
    const root = editor.read(part);
    const [cellFormats] = children(root, NS.x, 'cellXfs');
    if (!cellFormats) throw new Error('its style sheet has no cell formats.');
    const formats = children(root, NS.x, 'numFmts')[0] ?? addChild(root, 'numFmts', {}, root.firstChild);
    const firstFormat = children(cellFormats, NS.x, 'xf').length;
    const firstId = descendants(root, NS.x, 'numFmt').reduce(
      (id, format) => Math.max(id, Number(format.getAttribute('numFmtId')) + 1 || 0),
      FIRST_CUSTOM_ID,
    );
    for (const [i, formatCode] of NUMBER_FORMATS.entries()) {
      addChild(formats, 'numFmt', { numFmtId: String(firstId + i), formatCode });
      addChild(cellFormats, 'xf', cellFormatOf(firstId + i));
    }
    formats.setAttribute('count', String(children(formats, NS.x, 'numFmt').length));
    cellFormats.setAttribute('count', String(firstFormat + NUMBER_FORMATS.length));
    return { part: partOf(part, root), firstFormat };
  } catch (error) {
    // The template still serves tables that have no schema.
    return { error: messageOf(error) };
  }
}

function prepareWorkbook(editor: TemplateEditor, main: string): Findings {
  const sheets = required(editor.edit(main), 'sheets');
  markSlot(sheets, 'main', { '': NS.x, r: NS.r });
  const existing = children(sheets, NS.x, 'sheet');
  const [styles] = editor.related(main, 'styles');
  return {
    typedStyles: styles === undefined ? undefined : withNumberFormats(editor, styles),
    countsFrom1904: /^(1|true)$/.test(
      valuesOf(children(editor.edit(main), NS.x, 'workbookPr'), 'date1904').join(),
    ),
    taken: [
      ...valuesOf(existing, 'sheetId'),
      ...valuesOf(existing, 'name').filter((name) => /^sheet/i.test(name)),
    ],
  };
}

/** The layout that best holds a title and bullets. */
function chooseLayout(editor: TemplateEditor, main: string): Pick<SlideLayout, 'part' | 'title' | 'body'> {
  const layouts = editor
    .related(main, 'slideMaster')
    .flatMap((master) => editor.related(master, 'slideLayout'))
    .map((part) => {
      const root = editor.read(part);
      const placeholders = descendants(root, NS.p, 'ph');
      const typeOf = (placeholder: Element): string => placeholder.getAttribute('type') || 'obj';
      const hasTitle = placeholders.some((placeholder) => typeOf(placeholder) === 'title');
      const body = placeholders.find((placeholder) => ['obj', 'body'].includes(typeOf(placeholder)));
      return {
        part,
        title: hasTitle ? 'type="title"' : undefined,
        body: body && `type="${typeOf(body)}" idx="${Number(body.getAttribute('idx'))}"`,
        rank:
          Number(hasTitle) + Number(!!body) + Number(['obj', 'tx'].includes(root.getAttribute('type') ?? '')),
      };
    });
  if (layouts.length === 0) throw new Error('it has no slide layout.');
  return layouts.reduce((best, layout) => (layout.rank > best.rank ? layout : best));
}

function prepareDeck(editor: TemplateEditor, main: string): Findings {
  const root = editor.edit(main);
  const size = required(root, 'sldSz');
  const list = children(root, NS.p, 'sldIdLst')[0] ?? addChild(root, 'sldIdLst', {}, size);
  markSlot(list, 'main', { p: NS.p, r: NS.r });
  // In a deck with sections, every slide belongs to one.
  const section = descendants(root, P14, 'sldIdLst').at(-1);
  if (section) markSlot(section, 'section', { p14: P14 });
  const layout = {
    ...chooseLayout(editor, main),
    width: Number(size.getAttribute('cx')),
    height: Number(size.getAttribute('cy')),
    firstSlideId: 1 + Math.max(255, ...valuesOf(children(list, NS.p, 'sldId'), 'id').map(Number)),
  };
  return { layout, taken: [] };
}

/** Clears the five properties that are generated, and keeps the others. A missing part is added. */
function prepareProperties(editor: TemplateEditor, setType: (part: string, type: string) => void): void {
  const [linked] = editor.related('', 'core-properties');
  const part = linked ?? 'docProps/core.xml';
  const links = editor.edit('_rels/.rels');
  if (!linked) addChild(links, 'Relationship', { Id: 'ballastCore', Type: CORE_RELATIONSHIP, Target: part });
  setType(part, CORE_TYPE);
  const root = editor.edit(part, emptyCoreXml());
  const generated = [
    [NS.dc, 'title'],
    [NS.dc, 'creator'],
    [NS.cp, 'lastModifiedBy'],
    [NS.dcterms, 'created'],
    [NS.dcterms, 'modified'],
  ] as const;
  for (const element of generated.flatMap(([namespace, name]) => children(root, namespace, name)))
    root.removeChild(element);
  markSlot(root, 'properties', { cp: NS.cp, dc: NS.dc, dcterms: NS.dcterms, xsi: NS.xsi });
}

/** The first number from which a long enough run is free of every number that ends a name or an id. */
function firstFreeNumber(taken: string[]): number {
  const numbers = taken.map((text) => Number(/(\d+)\D*$/.exec(text)?.[1] ?? 0)).sort((a, b) => a - b);
  return numbers.reduce(
    (first, number) => (number >= first && number < first + 1000 ? number + 1 : first),
    1,
  );
}

/** Reads an Office file as a template, or throws the reason why it cannot be one. */
export async function readTemplate(name: string, kind: OfficeKind, file: Buffer): Promise<Template> {
  const editor = new TemplateEditor(await unzip(file));
  const [main] = editor.related('', 'officeDocument');
  if (main === undefined) throw new Error('it is a ZIP file, but not an Office document.');
  if (editor.edit(main).namespaceURI !== ROOTS[kind]) {
    throw new Error(`it is not a ${kind} document, or it was saved as Strict Open XML.`);
  }
  const types = editor.edit('[Content_Types].xml');
  const setType = (part: string, type: string): void => {
    const PartName = `/${part}`;
    const known = children(types, NS.types, 'Override').find(
      (each) => each.getAttribute('PartName') === PartName,
    );
    (known ?? addChild(types, 'Override', { PartName })).setAttribute('ContentType', type);
  };
  // This also turns a .dotx, .xltx or .potx into a document.
  setType(main, `${MEDIA_TYPES[kind]}.main+xml`);
  prepareProperties(editor, setType);
  markSlot(types, 'types', { '': NS.types });
  const links = editor.edit(relationshipsOf(main), relationshipsXml());
  markSlot(links, 'relationships', { '': NS.relationships });

  const { taken, ...findings } = { docx: prepareDocument, xlsx: prepareWorkbook, pptx: prepareDeck }[kind](
    editor,
    main,
  );
  const linkIds = valuesOf(children(links, NS.relationships, 'Relationship'), 'Id');
  return {
    ...findings,
    name,
    kind,
    hash: hash('sha256', file),
    parts: editor.parts(),
    folder: main.replace(/[^/]*$/, ''),
    firstNumber: firstFreeNumber([...taken, ...linkIds, ...editor.names]),
  };
}

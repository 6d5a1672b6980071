// The built-in templates: the least that each program opens without repair.
import { LAYOUT_XML, MASTER_XML, SLIDE_SIZE, THEME_XML } from './blank-deck.js';
import {
  CORE_RELATIONSHIP,
  CORE_TYPE,
  MEDIA_TYPES,
  NS,
  OFFICE_TYPE,
  type OfficeKind,
  type Placeholder,
  type Template,
  XML_DECLARATION,
  emptyCoreXml,
  override,
  relationship,
  relationshipsOf,
  relationshipsXml,
  placeholderComment,
  xmlPart,
} from './template.js';

interface BlankPart {
  name: string;
  type: string;
  xml: string;
  relationships?: string[];
}

function placeholder(name: Placeholder): string {
  return `<!--${placeholderComment(name)}-->`;
}

function blank(kind: OfficeKind, main: Omit<BlankPart, 'type'>, others: BlankPart[]): Template {
  const parts = [
    {
      ...main,
      type: `${MEDIA_TYPES[kind]}.main+xml`,
      relationships: [...(main.relationships ?? []), placeholder('relationships')],
    },
    ...others,
  ];
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    override('docProps/core.xml', CORE_TYPE),
    ...parts.map(({ name, type }) => override(name, type)),
    placeholder('types'),
  ];
  const root = relationshipsXml(
    relationship('main', 'officeDocument', main.name),
    `<Relationship Id="core" Type="${CORE_RELATIONSHIP}" Target="docProps/core.xml"/>`,
  );
  return {
    name: `blank.${kind}`,
    hash: '',
    kind,
    folder: main.name.replace(/[^/]*$/, ''),
    firstNumber: 1,
    parts: [
      xmlPart(
        '[Content_Types].xml',
        `${XML_DECLARATION}<Types xmlns="${NS.types}">${types.join('')}</Types>`,
      ),
      xmlPart('_rels/.rels', root),
      ...parts.flatMap(({ name, xml, relationships }) => [
        ...(relationships ? [xmlPart(relationshipsOf(name), relationshipsXml(...relationships))] : []),
        xmlPart(name, XML_DECLARATION + xml),
      ]),
      xmlPart('docProps/core.xml', emptyCoreXml(placeholder('properties'))),
    ],
  };
}

const PAGE =
  '<w:sectPr><w:pgSz w:w="12240" w:h="15840"/><w:pgMar w:top="1440" w:right="1440" w:bottom="1440" w:left="1440" w:header="720" w:footer="720" w:gutter="0"/></w:sectPr>';

const STYLES =
  '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:pPr><w:spacing w:after="160"/></w:pPr><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial"/><w:sz w:val="22"/></w:rPr></w:style>' +
  '<w:style w:type="paragraph" w:styleId="Heading1"><w:name w:val="heading 1"/><w:basedOn w:val="Normal"/><w:pPr><w:keepNext/><w:outlineLvl w:val="0"/></w:pPr><w:rPr><w:b/><w:color w:val="1F4E79"/><w:sz w:val="32"/></w:rPr></w:style>';

export const BLANK_DOCUMENT: Template = {
  ...blank(
    'docx',
    {
      name: 'word/document.xml',
      xml: `<w:document xmlns:w="${NS.w}"><w:body>${placeholder('main')}${PAGE}</w:body></w:document>`,
      relationships: [relationship('styles', 'styles', 'styles.xml')],
    },
    [
      {
        name: 'word/styles.xml',
        type: `${OFFICE_TYPE}.wordprocessingml.styles+xml`,
        xml: `<w:styles xmlns:w="${NS.w}">${STYLES}</w:styles>`,
      },
    ],
  ),
  headingStyle: 'Heading1',
};

export const BLANK_WORKBOOK: Template = blank(
  'xlsx',
  {
    name: 'xl/workbook.xml',
    xml: `<workbook xmlns="${NS.x}" xmlns:r="${NS.r}"><sheets>${placeholder('main')}</sheets></workbook>`,
  },
  [],
);

/** The one font, fill, border and cell format that every cell has by default. */
export const WORKBOOK_STYLES =
  `<styleSheet xmlns="${NS.x}"><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
  '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders><border/></borders><cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
  '<cellXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/></cellXfs>' +
  '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>';

const LAYOUT = 'ppt/slideLayouts/slideLayout1.xml';

export const BLANK_DECK: Template = {
  ...blank(
    'pptx',
    {
      name: 'ppt/presentation.xml',
      xml:
        `<p:presentation xmlns:p="${NS.p}" xmlns:r="${NS.r}"><p:sldMasterIdLst><p:sldMasterId id="2147483648" r:id="master"/></p:sldMasterIdLst>` +
        `<p:sldIdLst>${placeholder('main')}</p:sldIdLst><p:sldSz cx="${SLIDE_SIZE.width}" cy="${SLIDE_SIZE.height}"/><p:notesSz cx="6858000" cy="9144000"/></p:presentation>`,
      relationships: [
        relationship('master', 'slideMaster', 'slideMasters/slideMaster1.xml'),
        relationship('theme', 'theme', 'theme/theme1.xml'),
      ],
    },
    [
      {
        name: 'ppt/slideMasters/slideMaster1.xml',
        type: `${OFFICE_TYPE}.presentationml.slideMaster+xml`,
        xml: MASTER_XML,
        relationships: [
          relationship('layout', 'slideLayout', '../slideLayouts/slideLayout1.xml'),
          relationship('theme', 'theme', '../theme/theme1.xml'),
        ],
      },
      {
        name: LAYOUT,
        type: `${OFFICE_TYPE}.presentationml.slideLayout+xml`,
        xml: LAYOUT_XML,
        relationships: [relationship('master', 'slideMaster', '../slideMasters/slideMaster1.xml')],
      },
      { name: 'ppt/theme/theme1.xml', type: `${OFFICE_TYPE}.theme+xml`, xml: THEME_XML },
    ],
  ),
  layout: { part: LAYOUT, ...SLIDE_SIZE, firstSlideId: 256, title: 'type="title"', body: 'idx="1"' },
};

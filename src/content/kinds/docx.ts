import { MB } from '../../units/size.js';
import { dictionaryOption, templateOption } from '../assets/options.js';
import { keyOf } from '../core/key.js';
import { MAX_DOCUMENT_BYTES, type Maker, type Surroundings, joinWarnings } from '../core/maker.js';
import { type Piece, concat, lazyFew } from '../core/piece.js';
import { type Salt, saltOf } from '../core/salt.js';
import { PICTURE_TYPE } from '../office/bitmaps.js';
import { BLANK_DOCUMENT } from '../office/blanks.js';
import { coreProperties, officePackage, packageMemoryBytes } from '../office/package.js';
import { BUILT_PAGES, type Page, pagedDocument, pagesOption } from '../office/paged.js';
import { documentFitter, pictureCount } from '../office/pictures.js';
import { MEDIA_TYPES, NS, type Template, override, relationship } from '../office/template.js';
import { cardOptions } from '../pictures/card/options.js';
import { escapeXml } from '../text/escapes.js';
import { flow, paragraphs } from '../text/flow.js';
import { propertyOptions } from '../text/properties.js';
import { SENTENCES, type Segment, TITLE, hole, lengthOf, stencil, stencilled } from '../text/stencil.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { defineKind } from './kind.js';

/** Word opens up to 32 MB of text. The main part stays below that, markup and all. */
const MAX_MAIN_PART_BYTES = 31 * MB;
const MAX_WORD_BYTES = 512 * MB;
const TOO_LARGE_FOR_WORD = 'Word does not open a document of more than 512MB.';
const MAX_PICTURES = 256;
const MIN_TEXT_BYTES = 40;
/** A page holds this much in any usual font, with room to spare. */
const PAGE_TEXT = { min: 60, max: 2400, besidePicture: 900 };
const PAGE_PARAGRAPHS = 3;
const END = '</w:t></w:r></w:p>';

function text(length: number): Segment[] {
  return ['<w:p><w:r><w:t>', hole(length, SENTENCES), END];
}

function heading({ headingStyle }: Template, startsPage = false): Segment[] {
  const style =
    (headingStyle === undefined ? '' : `<w:pStyle w:val="${headingStyle}"/>`) +
    (startsPage ? '<w:pageBreakBefore/>' : '');
  const run = headingStyle === undefined ? '<w:r><w:rPr><w:b/><w:sz w:val="32"/></w:rPr>' : '<w:r>';
  return [`<w:p>${style && `<w:pPr>${style}</w:pPr>`}${run}<w:t>`, hole(30, TITLE), END];
}

function drawing(number: number): string {
  const extent = 'cx="5486400" cy="4114800"';
  const identity = `id="${number}" name="Picture ${number}"`;
  return (
    `<w:p><w:r><w:drawing><wp:inline xmlns:wp="${NS.wp}"><wp:extent ${extent}/><wp:docPr ${identity}/>` +
    `<a:graphic xmlns:a="${NS.a}"><a:graphicData uri="${NS.pic}"><pic:pic xmlns:pic="${NS.pic}">` +
    `<pic:nvPicPr><pic:cNvPr ${identity}/><pic:cNvPicPr/></pic:nvPicPr>` +
    `<pic:blipFill><a:blip xmlns:r="${NS.r}" r:embed="rId${number}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>` +
    `<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext ${extent}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>` +
    '</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r></w:p>'
  );
}

function mainPartBytes({ parts }: Template): number {
  const { segments } = parts.find((part) => part.segments.includes('main'))!;
  return segments.reduce((sum, segment) => sum + (typeof segment === 'string' ? 0 : segment.bytes.length), 0);
}

/** The package. `main` draws the pictures, whose numbers follow the template's. */
function document(template: Template, salt: Salt, properties: Piece, main: Piece, pictures: Piece[]): Piece {
  const numbers = pictures.map((_, i) => template.firstNumber + i);
  const target = (number: number): string => `media/image${number}.bmp`;
  const list = (item: (number: number) => string): string =>
    numbers.map((n) => item(n) + salt.blanks(n)).join('');
  const fillings = {
    properties,
    types: list((n) => override(template.folder + target(n), PICTURE_TYPE)),
    relationships: list((n) => relationship(`rId${n}`, 'image', target(n))),
    main,
  };
  return officePackage(
    template,
    salt,
    fillings,
    pictures.map((body, i) => ({ name: template.folder + target(numbers[i]!), body })),
  );
}

function pageOf(template: Template, { textBytes, picture }: Page, index: number): Segment[] {
  // A template's own content comes first.
  const segments = heading(template, index > 0 || template !== BLANK_DOCUMENT);
  if (picture) segments.push(drawing(template.firstNumber + index));
  for (let i = 0; i < PAGE_PARAGRAPHS; i++)
    segments.push(...text(Math.floor((textBytes + i) / PAGE_PARAGRAPHS)));
  return segments;
}

/** Pictures make up the size past `textBytes`. */
function surroundings(textBytes: number): Surroundings {
  return {
    digits: 4,
    markup: `${drawing(1000)} media/image1000.bmp ${PICTURE_TYPE}`,
    noise: { from: textBytes },
  };
}

function withWordWarning(maker: Maker): Maker {
  return {
    ...maker,
    make(size, seed) {
      const body = maker.make(size, seed);
      return size > MAX_WORD_BYTES
        ? { ...body, warning: joinWarnings(body.warning, TOO_LARGE_FOR_WORD) }
        : body;
    },
  };
}

export const docx = defineKind({
  name: 'docx',
  description:
    'A Word document of searchable paragraphs. Past 31MB of text, or with pages, pictures make up the size.',
  mediaType: MEDIA_TYPES.docx,
  extensions: ['docx'],
  options: {
    ...cardOptions('noise'),
    pages: pagesOption('pages'),
    dictionary: dictionaryOption,
    needle: needleOption,
    template: templateOption('docx'),
    ...propertyOptions,
  },
  prepare(options, kernel) {
    const { dictionary, needle, template = BLANK_DOCUMENT } = options;
    const words = vocabulary(dictionary, 'xml', needle);
    const core = coreProperties(kernel, words, options);
    const layout = paragraphs({
      paragraph: (length, place) =>
        place % 8 === 0 ? [...heading(template), ...text(length)] : text(length),
      last: text,
      sealed: true,
    });
    const planted = needle === undefined ? '' : `<w:p><w:r><w:t>${escapeXml(needle)}${END}`;

    const paged = pagedDocument(kernel, options, {
      text: PAGE_TEXT,
      template,
      build(seed, pages, padding) {
        const inputs = { key: keyOf('docx', seed), words };
        const segments = pages.map((page, i) => pageOf(template, page, i));
        const textOf = lazyFew(pages.length, BUILT_PAGES, (i) =>
          stencilled(kernel, inputs, stencil(segments[i]!), { firstIndex: i }),
        );
        const texts = segments.map((each, i) => textOf(i, lengthOf(each)));
        const pictures = pages.flatMap(({ picture }) => picture ?? []);
        return document(template, saltOf(seed), core(seed), concat([...texts, planted + padding]), pictures);
      },
    });
    if (paged) return withWordWarning({ ...paged, surroundings: surroundings(0) });

    const builder = (seed: string): ((textBytes: number, pictures: Piece[]) => Piece) => {
      const properties = core(seed);
      const inputs = { key: keyOf('docx', seed), words };
      const salt = saltOf(seed);
      return (textBytes, pictures) => {
        const drawings = pictures.map(
          (_, i) => drawing(template.firstNumber + i) + salt.blanks(template.firstNumber + i),
        );
        return document(
          template,
          salt,
          properties,
          concat([flow(kernel, inputs, layout, textBytes), planted + drawings.join('')]),
          pictures,
        );
      };
    };
    const textBytes = MAX_MAIN_PART_BYTES - mainPartBytes(template);
    const fit = documentFitter(kernel, 'docx');
    return withWordWarning({
      surroundings: surroundings(textBytes),
      minBytes: builder('')(layout.minBytes + MIN_TEXT_BYTES, []).size,
      maxBytes: MAX_DOCUMENT_BYTES,
      bodyBytes: (size) => packageMemoryBytes(template, 3 * pictureCount(size, MAX_PICTURES)),
      make: (size, seed) => fit(seed, size, { textBytes, maxPictures: MAX_PICTURES, build: builder(seed) }),
    });
  },
});

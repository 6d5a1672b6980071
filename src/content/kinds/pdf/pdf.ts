import { LRUCache } from 'lru-cache';
import { KB } from '../../../units/size.js';
import { dictionaryOption } from '../../assets/options.js';
import { keyOf } from '../../core/key.js';
import { MAX_DOCUMENT_BYTES } from '../../core/maker.js';
import { optionalInteger } from '../../core/options.js';
import { type Piece, bytesOf, concat } from '../../core/piece.js';
import { saltOf } from '../../core/salt.js';
import { cardOptions, wantsCard } from '../../pictures/card/options.js';
import { usualPages } from '../../pictures/card/pages.js';
import { escapePdf, extraCharacters } from '../../text/escapes.js';
import { suitsPatterns, textPatternOf } from '../../text/patterned.js';
import { DRAWN_TITLE_BYTES, propertyOptions, propertyWriter } from '../../text/properties.js';
import { TITLE, hole, stencil, stencilled } from '../../text/stencil.js';
import { needleOption, vocabulary } from '../../text/vocabulary.js';
import { wordAt } from '../../text/word-table.js';
import { defineKind } from '../kind.js';
import { checkDirection, fontObjects, utf16Hex } from './fonts.js';
import { numberedName, standardName } from './glyph-names.js';
import { type BuildPages, fitPages, leastPagesBytes } from './illustrated.js';
import { LEADING_ZEROS, OFFSET_DIGITS, TRAILING_SPACES } from './numbers.js';
import { MIN_PAGE_TEXT_BYTES, PAGE_TEXT_BYTES, type Page, page, pageObject, pages } from './pages.js';
import { PICTURE_MARKUP, cardPictures, noisePictures, paletteObject } from './pictures.js';
import { FIRST_FONT, type Outline, PAGE_INDEX_BYTES, assemble } from './structure.js';

/** Builds a document from the page that is repeated and from its last page. */
type Assemble = (pageCount: number, usual: Page, last: Page, extras?: Partial<Outline>) => Piece;

/** Setting up a pattern takes as long as writing this many pages of prose, which matters where each file has a needle of its own. */
const MIN_PATTERNED_PAGES = 256;
const PATTERN_MEMORY_BYTES = 72 * KB;
const TITLE_STENCIL = stencil([hole(DRAWN_TITLE_BYTES, TITLE)]);

function textString(text: string): string {
  return `<feff${utf16Hex(text)}>`;
}

function dateString(date: string): string {
  return `(D:${date.replace(/[-:T]/g, '')})`;
}

/** The needle has a font of its own, so it may be in another script than the words. */
function plant(
  needle: string | undefined,
  fonts: Outline['fonts'],
  glyphName: (character: string) => string,
): { fonts: Outline['fonts']; line: Buffer | string } {
  if (needle === undefined) return { fonts, line: '' };
  const extras = extraCharacters(needle);
  checkDirection('needle', extras);
  const number = FIRST_FONT + fonts.objects.length;
  return {
    fonts: {
      objects: [...fonts.objects, ...fontObjects(number, 'Courier', extras, glyphName)],
      names: `${fonts.names}/F2 ${number} 0 R`,
    },
    line: Buffer.from(`/F2 ${needle.length > 84 ? 6 : 10} Tf(${escapePdf(needle, extras)})'\n`, 'latin1'),
  };
}

export const pdf = defineKind({
  name: 'pdf',
  description: 'A PDF of searchable pages.',
  mediaType: 'application/pdf',
  extensions: ['pdf'],
  options: {
    ...cardOptions('noise'),
    dictionary: dictionaryOption,
    needle: needleOption,
    ...propertyOptions,
    pages: optionalInteger(
      'The number of pages. Pictures make up the size that their text does not.',
      1,
      100_000,
    ),
  },
  prepare(options, kernel, quirks) {
    const { dictionary, needle } = options;
    const isCard = wantsCard(options);
    const style = quirks.leadingZeros ? LEADING_ZEROS : TRAILING_SPACES;
    const glyphName = quirks.numberedGlyphs ? numberedName : standardName;
    checkDirection('dictionary', dictionary.pdfExtras);
    const words = vocabulary(dictionary, 'pdf', needle);
    const titleWords = vocabulary(dictionary, 'plain', needle);
    // Lines of capitals would run off the page in Helvetica.
    const proportional =
      dictionary.pdfExtras.length === 0 && !/[A-Z]{2}/.test(wordAt(words, words.count >> 1));
    const look = { fontSize: proportional ? 12 : 10, style };
    const objects = fontObjects(
      FIRST_FONT,
      proportional ? 'Helvetica' : 'Courier',
      dictionary.pdfExtras,
      glyphName,
    );
    const { fonts, line } = plant(needle, { objects, names: `/F1 ${FIRST_FONT} 0 R` }, glyphName);

    const writeProperties = propertyWriter(
      options,
      ({ author, modifiedBy, created, modified }) =>
        `/Author${textString(author)}/LastModifiedBy${textString(modifiedBy)}/CreationDate${dateString(created)}/ModDate${dateString(modified)}`,
    );
    const writeTitle = (seed: string): string => {
      if (options.title !== undefined) return textString(options.title);
      const drawn = stencilled(kernel, { key: keyOf('title', seed), words: titleWords }, TITLE_STENCIL);
      return textString(bytesOf(drawn).toString()).padEnd(textString(' '.repeat(DRAWN_TITLE_BYTES)).length);
    };

    const assembler = (seed: string): Assemble => {
      const inputs = { key: keyOf('pdf', seed), words };
      const outline = {
        fonts: isCard ? { ...fonts, objects: [...fonts.objects, paletteObject(seed)] } : fonts,
        style,
        paddedXref: quirks.paddedXref,
        salt: saltOf(seed),
        info: `<</Title${writeTitle(seed)}${writeProperties(seed)}/Producer(Ballast)>>`,
      };
      return (pageCount, usual, last, extras) =>
        assemble({
          ...outline,
          ...extras,
          pageCount,
          pageBytes: usual.stencil.bytes.length,
          contentsOffset: usual.object.length,
          pages: (numbering) =>
            concat([
              pages(kernel, inputs, numbering, usual, 0, pageCount - 1),
              pages(kernel, inputs, numbering, last, pageCount - 1, 1),
            ]),
        });
    };

    if (isCard || options.pages !== undefined) {
      const [textPages, illustratedPages] = [pageObject(), pageObject(fonts.names)].map(
        (object) =>
          new LRUCache({
            max: 2,
            memoMethod: (textBytes: number) => ({
              usual: page(look, textBytes, '', object),
              last: page(look, textBytes, line, object),
            }),
          }),
      );
      const builder = (seed: string, pageCount: number): BuildPages => {
        const build = assembler(seed);
        return (textBytes, extras) => {
          const { usual, last } = (extras.pictures ? illustratedPages : textPages)!.memo(textBytes);
          return build(pageCount, usual, last, extras);
        };
      };
      return {
        maxBytes: MAX_DOCUMENT_BYTES,
        bodyBytes: () => 32 * KB,
        surroundings: { digits: OFFSET_DIGITS, markup: PICTURE_MARKUP, noise: { from: 0 } },
        minBytes: leastPagesBytes(builder('', options.pages ?? 1)),
        make(size, seed) {
          const pageCount = options.pages ?? usualPages(size);
          const pictures = isCard
            ? cardPictures(
                kernel,
                { seed, label: options.label, bytes: size },
                FIRST_FONT + fonts.objects.length,
              )
            : noisePictures(kernel, seed, style);
          return fitPages(kernel, seed, size, pageCount, builder(seed, pageCount), pictures);
        },
      };
    }

    const fullPage = page(look, PAGE_TEXT_BYTES);
    const shortestPage = page(look, MIN_PAGE_TEXT_BYTES, line);
    const pageCost = fullPage.stencil.bytes.length + PAGE_INDEX_BYTES;
    const measure = assembler('');
    const minBytes = measure(1, fullPage, shortestPage).size;
    let patternedPage: Page | undefined;
    const pagesBySize = new LRUCache({
      max: 1,
      memoMethod(size: number) {
        // The first guess leaves out the page tree's nodes, so it can only be too high.
        for (let count = 1 + Math.floor((size - minBytes) / pageCost); ;) {
          const room = size - measure(count, fullPage, shortestPage).size;
          if (room >= 0) return { count, last: page(look, MIN_PAGE_TEXT_BYTES + room, line) };
          count += Math.floor(room / pageCost);
        }
      },
    });
    return {
      maxBytes: MAX_DOCUMENT_BYTES,
      minBytes,
      surroundings: { digits: OFFSET_DIGITS },
      sharedBytes: PATTERN_MEMORY_BYTES,
      make(size, seed) {
        const { count, last } = pagesBySize.memo(size);
        if (count < MIN_PATTERNED_PAGES || quirks.leadingZeros) return assembler(seed)(count, fullPage, last);
        patternedPage ??= {
          ...fullPage,
          pattern: suitsPatterns(words) ? textPatternOf(kernel, words, fullPage.stencil) : undefined,
        };
        return assembler(seed)(count, patternedPage, last);
      },
    };
  },
});

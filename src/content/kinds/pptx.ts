import { LRUCache } from 'lru-cache';
import { dictionaryOption, templateOption } from '../assets/options.js';
import type { Entry } from '../containers/zip/archive.js';
import { keyOf } from '../core/key.js';
import { MAX_DOCUMENT_BYTES } from '../core/maker.js';
import { type Piece, crcOf, literal } from '../core/piece.js';
import { type Salt, saltOf } from '../core/salt.js';
import type { Inputs, Kernel } from '../kernels/kernel.js';
import { PICTURE_TYPE } from '../office/bitmaps.js';
import { BLANK_DECK } from '../office/blanks.js';
import { coreProperties, officePackage, packageMemoryBytes } from '../office/package.js';
import { type Page, pagedDocument, pagesOption } from '../office/paged.js';
import { documentFitter } from '../office/pictures.js';
import { SHAPE_END, SLIDE_NAMESPACES, TREE_END, TREE_START, frame, shapeStart } from '../office/shapes.js';
import {
  MEDIA_TYPES,
  OFFICE_TYPE,
  type SlideLayout,
  type Template,
  XML_DECLARATION,
  override,
  relationship,
  relationshipsXml,
} from '../office/template.js';
import { cardOptions } from '../pictures/card/options.js';
import { escapeXml } from '../text/escapes.js';
import { propertyOptions } from '../text/properties.js';
import { SENTENCES, type Segment, type Stencil, TITLE, hole, stencil, stencilled } from '../text/stencil.js';
import { needleOption, vocabulary } from '../text/vocabulary.js';
import { defineKind } from './kind.js';

/** Apache POI opens up to 1,000 entries. A slide takes two of them, and its picture a third. */
const MAX_ENTRIES = 1000;
const MAX_PICTURES = 64;
const KEPT_STENCILS = 4;
const BULLETS = 5;
const MIN_SLIDE_TEXT_BYTES = 100;
const USUAL_SLIDE_TEXT_BYTES = 600;
const SLIDE_TEXT = { min: MIN_SLIDE_TEXT_BYTES, max: 1400, besidePicture: 250 };
const SLIDE_TYPE = `${OFFICE_TYPE}.presentationml.slide+xml`;

/** The XML of a slide: its title, and its bullets, its picture or both. */
type SlideWriter = (textBytes: number, hasPicture: boolean, needle?: string) => Segment[];

function slidesFor(layout: SlideLayout): SlideWriter {
  const start = (name: 'Title' | 'Body', placeholder?: string): string =>
    shapeStart(name, placeholder, placeholder === undefined ? frame(name, layout) : '');
  const titled = [
    `${XML_DECLARATION}<p:sld ${SLIDE_NAMESPACES}>${TREE_START}${start('Title', layout.title)}<a:p><a:r><a:t>`,
    hole(28, TITLE),
    `</a:t></a:r></a:p>${SHAPE_END}`,
  ];
  const pictureAt = (place: 'Picture' | 'Figure', id: number): string =>
    `<p:pic><p:nvPicPr><p:cNvPr id="${id}" name="Picture"/><p:cNvPicPr/><p:nvPr/></p:nvPicPr><p:blipFill><a:blip r:embed="picture"/>` +
    `<a:stretch><a:fillRect/></a:stretch></p:blipFill><p:spPr>${frame(place, layout)}</p:spPr></p:pic>`;
  const end = `${TREE_END}</p:sld>`;
  const pictureAlone = [...titled, pictureAt('Picture', 3) + end];
  const bodyAlone = start('Body', layout.body);
  const bodyAside = pictureAt('Figure', 4) + shapeStart('Body', layout.body, frame('Aside', layout));
  return (textBytes, hasPicture, needle) => {
    if (hasPicture && textBytes === 0) return pictureAlone;
    const fontSize = textBytes <= 750 ? 1800 : textBytes <= 1400 ? 1400 : 1000;
    const bullet = (text: Segment): Segment[] => [
      `<a:p><a:r><a:rPr sz="${fontSize}"/><a:t>`,
      text,
      '</a:t></a:r></a:p>',
    ];
    const segments: Segment[] = [...titled, hasPicture ? bodyAside : bodyAlone];
    for (let i = 0; i < BULLETS; i++)
      segments.push(...bullet(hole(Math.floor((textBytes + i) / BULLETS), SENTENCES)));
    return [...segments, ...(needle === undefined ? [] : bullet(escapeXml(needle))), SHAPE_END + end];
  };
}

/** The stencil of a slide. Most slides of a deck are alike, so the last few are kept. */
type SlideStencils = (slide: Page, isLastText: boolean) => Stencil;

function slideStencils(layout: SlideLayout, needle: string | undefined): SlideStencils {
  const write = slidesFor(layout);
  const variants = [false, true].map((hasPicture) =>
    [undefined, needle].map(
      (planted) =>
        new LRUCache<number, Stencil>({
          max: KEPT_STENCILS,
          memoMethod: (textBytes) => stencil(write(textBytes, hasPicture, planted)),
        }),
    ),
  );
  return ({ textBytes, picture }, isLastText) =>
    variants[picture ? 1 : 0]![isLastText ? 1 : 0]!.memo(textBytes);
}

interface Deck {
  template: Template;
  stencilOf: SlideStencils;
  /** The relationships of a slide that has no picture. */
  textRelationships: Omit<Entry, 'name'>;
  inputs: Inputs;
  properties: Piece;
  salt: Salt;
  storedTypes: boolean;
}

/** `count` slides that share `textBytes`, and then a slide for each picture. */
function slidesOf(count: number, textBytes: number, pictures: Piece[]): Page[] {
  return [
    ...Array.from({ length: count }, (_, i) => ({ textBytes: Math.floor((textBytes + i) / count) })),
    ...pictures.map((picture) => ({ textBytes: 0, picture })),
  ];
}

function slideRelationships({ layout }: Template, ...others: string[]): Omit<Entry, 'name'> {
  const body = literal(
    relationshipsXml(relationship('layout', 'slideLayout', `/${layout!.part}`), ...others),
  );
  return { body, crc: crcOf(body) };
}

/** The needle goes on the last slide that has bullets. */
function buildDeck(kernel: Kernel, deck: Deck, slides: Page[], padding = ''): Piece {
  const { template, stencilOf, textRelationships, inputs, properties, salt, storedTypes } = deck;
  const { folder, firstNumber } = template;
  const { firstSlideId } = template.layout!;
  const lastText = slides.findLastIndex(({ textBytes, picture }) => textBytes > 0 || !picture);
  const fillings = { properties, types: '', relationships: '', main: padding, section: '' };
  const added: Entry[] = [];
  for (const [i, slide] of slides.entries()) {
    const { picture } = slide;
    const number = firstNumber + i;
    const target = `slides/slide${number}.xml`;
    const image = `media/image${number}.bmp`;
    const { body, crc } = picture
      ? slideRelationships(template, relationship('picture', 'image', `../${image}`))
      : textRelationships;
    added.push(
      {
        name: folder + target,
        body: stencilled(kernel, inputs, stencilOf(slide, i === lastText), { firstIndex: i }),
      },
      { name: `${folder}slides/_rels/slide${number}.xml.rels`, body, crc },
    );
    if (picture) added.push({ name: folder + image, body: picture });
    const blanks = salt.blanks(i);
    fillings.types +=
      override(folder + target, SLIDE_TYPE) +
      (storedTypes ? blanks : '') +
      (picture ? override(folder + image, PICTURE_TYPE) : '');
    fillings.relationships += relationship(`rId${number}`, 'slide', target) + blanks;
    fillings.main += `<p:sldId id="${firstSlideId + i}" r:id="rId${number}"/>${blanks}`;
    fillings.section += `<p14:sldId id="${firstSlideId + i}"/>${blanks}`;
  }
  return officePackage(template, salt, fillings, added, storedTypes ? [] : ['types']);
}

export const pptx = defineKind({
  name: 'pptx',
  description:
    'A PowerPoint deck of searchable slides. Past about 400 slides, or with pages, pictures make up the size.',
  mediaType: MEDIA_TYPES.pptx,
  extensions: ['pptx'],
  options: {
    ...cardOptions('noise'),
    pages: pagesOption('slides'),
    dictionary: dictionaryOption,
    needle: needleOption,
    template: templateOption('pptx'),
    ...propertyOptions,
  },
  prepare(options, kernel, { storedTypes = false }) {
    const { dictionary, needle, template = BLANK_DECK } = options;
    const words = vocabulary(dictionary, 'xml', needle);
    const core = coreProperties(kernel, words, options);
    const stencilOf = slideStencils(template.layout!, needle);
    const textRelationships = slideRelationships(template);
    const deckFor = (seed: string): Deck => ({
      template,
      stencilOf,
      textRelationships,
      inputs: { key: keyOf('pptx', seed), words },
      properties: core(seed),
      salt: saltOf(seed),
      storedTypes,
    });

    const paged = pagedDocument(kernel, options, {
      text: SLIDE_TEXT,
      template,
      build: (seed, slides, padding) => buildDeck(kernel, deckFor(seed), slides, padding),
    });
    const pictured = slidesFor(template.layout!)(0, true).filter((segment) => typeof segment === 'string');
    const markup = `${pictured.join(' ')} ../media/image1000.bmp ${PICTURE_TYPE}`;
    const digits = String(template.layout!.firstSlideId + MAX_ENTRIES).length;
    if (paged) return { ...paged, surroundings: { digits, markup, noise: { from: 0 } } };

    const sample = deckFor('');
    const [oneSlideBytes, twoSlidesBytes] = [1, 2].map(
      (count) => buildDeck(kernel, sample, slidesOf(count, 0, [])).size,
    ) as [number, number];
    const slideBytes = twoSlidesBytes - oneSlideBytes + USUAL_SLIDE_TEXT_BYTES;
    const maxSlides = Math.floor((MAX_ENTRIES - 1 - template.parts.length - 3 * MAX_PICTURES) / 2);
    const fit = documentFitter(kernel, 'pptx');
    return {
      minBytes: oneSlideBytes + MIN_SLIDE_TEXT_BYTES,
      maxBytes: MAX_DOCUMENT_BYTES,
      surroundings: { digits, markup, noise: { from: maxSlides * slideBytes } },
      bodyBytes: (size) =>
        packageMemoryBytes(template, Math.min(MAX_ENTRIES, 2 * Math.ceil(size / slideBytes))),
      make(size, seed) {
        const further = Math.floor((size - oneSlideBytes - USUAL_SLIDE_TEXT_BYTES / 2) / slideBytes);
        const count = Math.max(1, Math.min(maxSlides, 1 + further));
        const deck = deckFor(seed);
        return fit(seed, size, {
          textBytes: count * USUAL_SLIDE_TEXT_BYTES,
          maxPictures: MAX_PICTURES,
          build: (textBytes, pictures) => buildDeck(kernel, deck, slidesOf(count, textBytes, pictures)),
        });
      },
    };
  },
});

/** Internal options, which no caller can give. Each keeps a layout that stored files have, and ../revisions.ts sets them. */
export interface Quirks {
  /** xlsx: only a row's first cell states its place, there is no style sheet, and the lists of parts have blanks. */
  bareWorkbook?: true;
  /** pptx: the list of content types has blanks, and is not deflated. */
  storedTypes?: true;
  /** pdf: glyphs are named by their code points. */
  numberedGlyphs?: true;
  /** pdf: numbers have leading zeros, and every page is prose. */
  leadingZeros?: true;
  /** pdf: the count of cross-references is padded on its own line, which MuPDF takes for damage if the padding is spaces. */
  paddedXref?: true;
  /** png, jpeg, mp4: noise may have too many pixels, too few, or a bit rate past the level that it declares. */
  unboundedNoise?: true;
  /** Tables with no schema: the seed draws the headers. */
  seededHeaders?: true;
  /** Tables: in csv and tsv, a sign gets an apostrophe even where a spreadsheet would not run what follows it. */
  escapedSigns?: true;
  /**
   * Schemas: an email is random and may repeat, a card has free digits, Parquet has UUIDs as bytes, `oneOf` has no
   * weights, and a number may be written with leading zeros.
   */
  looseTypes?: true;
  /** xml: names keep only Latin, Greek, Cyrillic and Chinese letters. */
  narrowNames?: true;
  /** A needle is planted even if the file may hold it a second time. */
  uncheckedNeedle?: true;
}

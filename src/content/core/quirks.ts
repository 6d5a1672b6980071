/** Internal options, which no caller can give. Each keeps a layout that stored files have, and ../revisions.ts sets them. */
export interface Quirks {
  /** xlsx: only a row's first cell states its place, there is no style sheet, and the lists of parts have blanks. */
  bareWorkbook?: true;
  /** pptx: the list of content types has blanks, and is not deflated. */
  storedTypes?: true;
  /** pdf: glyphs are named by their code points. */
  numberedGlyphs?: true;
}

// The PresentationML that slides, layouts and masters share.
import { NS, type SlideLayout } from './template.js';

export const SLIDE_NAMESPACES = `xmlns:a="${NS.a}" xmlns:p="${NS.p}" xmlns:r="${NS.r}"`;
export const TREE_START =
  '<p:cSld><p:spTree><p:nvGrpSpPr><p:cNvPr id="1" name=""/><p:cNvGrpSpPr/><p:nvPr/></p:nvGrpSpPr><p:grpSpPr/>';
export const TREE_END = '</p:spTree></p:cSld>';
export const SHAPE_END = '</p:txBody></p:sp>';

/** Where each shape stands: left, top, width and height, in percent of the slide. */
const PLACES = {
  Title: [7, 5, 86, 17],
  Body: [7, 24, 86, 69],
  Picture: [26, 26, 48, 64],
  Aside: [7, 26, 38, 64],
  Figure: [47, 26, 46, 64],
} as const;

export function frame(
  shape: keyof typeof PLACES,
  { width, height }: Pick<SlideLayout, 'width' | 'height'>,
): string {
  const [x, y, across = 0, down = 0] = PLACES[shape].map((percent, i) =>
    Math.round((percent * (i % 2 ? height : width)) / 100),
  );
  // A figure keeps to 4 by 3 on a slide of any shape.
  const cx = shape === 'Figure' ? Math.min(across, Math.round((4 * down) / 3)) : across;
  const cy = shape === 'Figure' ? Math.round((3 * cx) / 4) : down;
  return `<a:xfrm><a:off x="${x}" y="${y}"/><a:ext cx="${cx}" cy="${cy}"/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom>`;
}

/** A text shape up to its first paragraph. With no `placement`, it takes the place of its placeholder. */
export function shapeStart(
  name: 'Title' | 'Body',
  placeholder: string | undefined,
  placement = '',
  bodyAttributes = '',
): string {
  const inherited = placeholder === undefined ? '' : `<p:ph ${placeholder}/>`;
  return (
    `<p:sp><p:nvSpPr><p:cNvPr id="${name === 'Title' ? 2 : 3}" name="${name}"/><p:cNvSpPr/><p:nvPr>${inherited}</p:nvPr></p:nvSpPr>` +
    `<p:spPr>${placement}</p:spPr><p:txBody><a:bodyPr${bodyAttributes}/>`
  );
}

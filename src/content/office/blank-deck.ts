// The master, layout and theme of the built-in presentation.
import { SHAPE_END, SLIDE_NAMESPACES, TREE_END, TREE_START, frame, shapeStart } from './shapes.js';
import { NS } from './template.js';

export const SLIDE_SIZE = { width: 12_192_000, height: 6_858_000 };

const COLOURS = {
  dk1: '202020',
  lt1: 'FFFFFF',
  dk2: '1F4E79',
  lt2: 'EEF2F6',
  accent1: '2E75B6',
  accent2: 'C55A11',
  accent3: '548235',
  accent4: 'BF9000',
  accent5: '7030A0',
  accent6: '008080',
  hlink: '0563C1',
  folHlink: '954F72',
};
const FONT = '<a:latin typeface="Arial"/><a:ea typeface=""/><a:cs typeface=""/>';

function fill(colour: string): string {
  return `<a:solidFill><a:schemeClr val="${colour}"/></a:solidFill>`;
}

export const THEME_XML = [
  `<a:theme xmlns:a="${NS.a}" name="Ballast"><a:themeElements><a:clrScheme name="Ballast">`,
  ...Object.entries(COLOURS).map(([name, rgb]) => `<a:${name}><a:srgbClr val="${rgb}"/></a:${name}>`),
  `</a:clrScheme><a:fontScheme name="Ballast"><a:majorFont>${FONT}</a:majorFont><a:minorFont>${FONT}</a:minorFont></a:fontScheme>`,
  `<a:fmtScheme name="Ballast"><a:fillStyleLst>${fill('phClr').repeat(3)}</a:fillStyleLst>`,
  `<a:lnStyleLst>${`<a:ln w="9525">${fill('phClr')}</a:ln>`.repeat(3)}</a:lnStyleLst>`,
  `<a:effectStyleLst>${'<a:effectStyle><a:effectLst/></a:effectStyle>'.repeat(3)}</a:effectStyleLst>`,
  `<a:bgFillStyleLst>${fill('phClr').repeat(3)}</a:bgFillStyleLst></a:fmtScheme></a:themeElements></a:theme>`,
].join('');

export const MASTER_XML = [
  `<p:sldMaster ${SLIDE_NAMESPACES}>${TREE_START}`,
  `${shapeStart('Title', 'type="title"', frame('Title', SLIDE_SIZE), ' anchor="ctr"')}<a:p/>${SHAPE_END}`,
  `${shapeStart('Body', 'type="body" idx="1"', frame('Body', SLIDE_SIZE))}<a:p/>${SHAPE_END}${TREE_END}`,
  '<p:clrMap bg1="lt1" tx1="dk1" bg2="lt2" tx2="dk2" accent1="accent1" accent2="accent2" accent3="accent3" accent4="accent4" accent5="accent5" accent6="accent6" hlink="hlink" folHlink="folHlink"/>',
  '<p:sldLayoutIdLst><p:sldLayoutId id="2147483649" r:id="layout"/></p:sldLayoutIdLst><p:txStyles>',
  `<p:titleStyle><a:lvl1pPr algn="l"><a:defRPr sz="3600" b="1">${fill('tx2')}<a:latin typeface="+mj-lt"/></a:defRPr></a:lvl1pPr></p:titleStyle>`,
  '<p:bodyStyle><a:lvl1pPr marL="285750" indent="-285750"><a:spcBef><a:spcPts val="1000"/></a:spcBef><a:buChar char="•"/>',
  `<a:defRPr sz="2000">${fill('tx1')}<a:latin typeface="+mn-lt"/></a:defRPr></a:lvl1pPr></p:bodyStyle></p:txStyles></p:sldMaster>`,
].join('');

export const LAYOUT_XML = [
  `<p:sldLayout ${SLIDE_NAMESPACES} type="obj">${TREE_START}`,
  `${shapeStart('Title', 'type="title"')}<a:p/>${SHAPE_END}`,
  `${shapeStart('Body', 'idx="1"')}<a:p/>${SHAPE_END}${TREE_END}</p:sldLayout>`,
].join('');

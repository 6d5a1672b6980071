// The names under which the standard fonts have their glyphs (ISO 32000-1, annex D, and the Adobe Glyph List).
import { codePointName } from '../../core/options.js';

function table(text: string): Map<string, string> {
  return new Map(text.split(' ').map((entry) => [entry[0]!, entry.slice(1)]));
}

const ACCENTS = table(
  '\u0300grave \u0301acute \u0302circumflex \u0303tilde \u0304macron \u0306breve \u0307dotaccent \u0308dieresis ' +
    '\u030aring \u030bhungarumlaut \u030ccaron \u0326commaaccent \u0327cedilla \u0328ogonek',
);

const OTHERS = table(
  'ÆAE æae ŒOE œoe ØOslash øoslash ÐEth ðeth ÞThorn þthorn ßgermandbls ŁLslash łlslash ĐDcroat đdcroat ıdotlessi ' +
    'ĦHbar ħhbar ŊEng ŋeng ŦTbar ŧtbar ĲIJ ĳij ĿLdot ŀldot ƒflorin ¡exclamdown ¢cent £sterling ¤currency ¥yen ' +
    '¦brokenbar §section ¨dieresis ©copyright ªordfeminine «guillemotleft ¬logicalnot ®registered ¯macron °degree ' +
    '±plusminus ²twosuperior ³threesuperior ´acute µmu ¶paragraph ·periodcentered ¸cedilla ¹onesuperior ºordmasculine ' +
    '»guillemotright ¼onequarter ½onehalf ¾threequarters ¿questiondown ×multiply ÷divide €Euro ‚quotesinglbase ' +
    '„quotedblbase …ellipsis †dagger ‡daggerdbl ‰perthousand ‹guilsinglleft ›guilsinglright ‘quoteleft ’quoteright ' +
    '“quotedblleft ”quotedblright •bullet –endash —emdash ™trademark',
);

/** The name that any character has by its code point. Some readers find no Latin glyph under it. */
export function numberedName(character: string): string {
  const digits = codePointName(character).slice(2);
  return digits.length > 4 ? `u${digits}` : `uni${digits}`;
}

export function standardName(character: string): string {
  const [, letter = '', mark = ''] = /^([A-Za-z])(.)$/.exec(character.normalize('NFD')) ?? [];
  // On these letters, what Unicode calls a cedilla is drawn, and named, as a comma.
  const accent = mark === '\u0327' && /[GKLNRT]/i.test(letter) ? 'commaaccent' : ACCENTS.get(mark);
  const isLatin = /[\u00c0-\u017f\u0218\u0219]/.test(character);
  return OTHERS.get(character) ?? (accent && isLatin ? letter + accent : numberedName(character));
}

import type { Res } from '../context.js';

/** Sets X-Ballast-Warning. A header holds only ASCII, so any other character of a caller's text is percent-encoded. */
export function setWarning(res: Res, ...warnings: (string | undefined)[]): void {
  const text = warnings.filter(Boolean).join(' ');
  if (text)
    res.setHeader(
      'X-Ballast-Warning',
      Buffer.from(text)
        .toString()
        .replace(/[^\x20-\x7e]+/g, encodeURIComponent),
    );
}

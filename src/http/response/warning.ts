import type { Res } from '../context.js';

/** Adds to X-Ballast-Warning. A header holds only ASCII, so any other character of a caller's text is percent-encoded. */
export function setWarning(res: Res, ...warnings: (string | undefined)[]): void {
  if (!warnings.some(Boolean)) return;
  const text = warnings.filter(Boolean).join(' ');
  const earlier = res.getHeader('X-Ballast-Warning');
  res.setHeader(
    'X-Ballast-Warning',
    Buffer.from(earlier ? `${String(earlier)} ${text}` : text)
      .toString()
      .replace(/[^\x20-\x7e]+/g, encodeURIComponent),
  );
}

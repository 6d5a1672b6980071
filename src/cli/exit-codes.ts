import { statusOf } from '../errors.js';

export const EXIT = { failed: 1, usage: 2, noRoom: 3, differs: 4, conflict: 5, unavailable: 6 } as const;

export const EXIT_HELP = `
Exit codes:
  0 done    1 failed    2 bad input    3 no room    4 content differs
  5 a file or job is in the way    6 server, volume or access unavailable
  130 stopped by Ctrl-C    143 stopped by SIGTERM`;

const BY_STATUS: Record<number, number> = {
  400: EXIT.usage,
  413: EXIT.usage,
  401: EXIT.unavailable,
  403: EXIT.unavailable,
  503: EXIT.unavailable,
  409: EXIT.conflict,
  422: EXIT.conflict,
  507: EXIT.noRoom,
};

/** The exit code for a problem's code. */
export function exitCodeOf(code: string): number {
  return code === 'content_mismatch' ? EXIT.differs : (BY_STATUS[statusOf(code)] ?? EXIT.failed);
}

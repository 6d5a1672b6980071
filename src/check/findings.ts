import type { Schemas } from '../api/schemas.js';
import { NO_PROBLEMS, type Problem } from '../api/verdicts.js';
import { errnoOf } from '../errors.js';
import { KB } from '../units/size.js';
import { causeOf } from '../volumes/failures.js';
import { escapeRawBytes } from '../volumes/files/raw-names.js';
import { appendReport } from '../volumes/files/report.js';
import type { CheckRequest } from './copy.js';

export type Finding = Schemas['Finding'];

/** A finding without what it is about. */
export type Fault = Omit<Finding, 'path' | 'expectedBytes' | 'trait'>;

/** What one task has found. */
export type Share = Record<Problem, number> &
  Pick<Schemas['Verification'], 'filesRead' | 'foldersChecked' | 'findings' | 'revision'>;

/** What a finding is about. */
export interface Subject {
  path: string;
  bytes?: number;
  trait?: string;
}

/** A verification lists so many of its findings. */
export const MAX_FINDINGS = 100;
const REPORT_CHARACTERS = 32 * KB;

/** A failed system call as a fault. Any other error is thrown on. */
export function unreadable(error: unknown): Fault {
  if (errnoOf(error) === undefined) throw error;
  return { problem: 'unreadable', cause: causeOf(error).replace(/, \w+ '.*$/s, '') };
}

/** One task's findings. It counts them all, and keeps the first of those that fail the check and of those that do not. */
export class Findings {
  readonly share: Share = { ...NO_PROBLEMS, filesRead: 0, foldersChecked: 0, findings: [] };
  private readonly kept = { failing: 0, allowed: 0 };
  private unreported = '';

  constructor(private readonly request: CheckRequest) {}

  add({ path, bytes = 0, trait }: Subject, { problem, ...details }: Fault): void {
    const { allow, reportFd } = this.request;
    const finding = { path: escapeRawBytes(path), problem, expectedBytes: bytes, ...details, trait };
    this.share[problem]++;
    if (++this.kept[allow?.includes(problem) ? 'allowed' : 'failing'] <= MAX_FINDINGS)
      this.share.findings.push(finding);
    if (reportFd === undefined) return;
    this.unreported += `${JSON.stringify(finding)}\n`;
    if (this.unreported.length >= REPORT_CHARACTERS) this.report();
  }

  finish(): Share {
    this.report();
    return this.share;
  }

  private report(): void {
    if (this.unreported !== '') appendReport(this.request.reportFd!, this.unreported);
    this.unreported = '';
  }
}

import type { Schemas } from '../api/schemas.js';
import { NO_PROBLEMS, isFailure } from '../api/verdicts.js';
import { errnoOf } from '../errors.js';
import { KB } from '../units/size.js';
import { causeOf } from '../volumes/failures.js';
import { appendReport } from '../volumes/files/report.js';

export type Finding = Schemas['Finding'];

/** A verification lists so many of its findings. */
export const MAX_FINDINGS = 100;
const REPORT_CHARACTERS = 32 * KB;

/** A failed system call as a finding. Any other error is thrown on. */
export function unreadable(path: string, expectedBytes: number, error: unknown): Finding {
  if (errnoOf(error) === undefined) throw error;
  return { path, problem: 'unreadable', expectedBytes, cause: causeOf(error).replace(/, \w+ '.*$/s, '') };
}

/** One task's findings. It counts them all, and keeps the first of those that fail the check and of those that do not. */
export class Findings {
  private readonly verification: Schemas['Verification'] = { ...NO_PROBLEMS, filesRead: 0, findings: [] };
  private failures = 0;
  private unreported = '';

  constructor(private readonly reportFd: number | undefined) {}

  countRead(): void {
    this.verification.filesRead++;
  }

  add(finding: Finding): void {
    const count = ++this.verification[finding.problem];
    if ((isFailure(finding.problem) ? ++this.failures : count) <= MAX_FINDINGS)
      this.verification.findings.push(finding);
    if (this.reportFd === undefined) return;
    this.unreported += `${JSON.stringify(finding)}\n`;
    if (this.unreported.length >= REPORT_CHARACTERS) this.report();
  }

  finish(): Schemas['Verification'] {
    this.report();
    return this.verification;
  }

  private report(): void {
    if (this.unreported !== '') appendReport(this.reportFd!, this.unreported);
    this.unreported = '';
  }
}

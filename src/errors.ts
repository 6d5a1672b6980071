/** Every refusal that a caller can see, with its HTTP status and title. The codes are stable. */
const CATALOGUE = {
  invalid_request: [400, 'Invalid request'],
  invalid_size: [400, 'Invalid size'],
  invalid_option: [400, 'Invalid option'],
  invalid_path: [400, 'Invalid path'],
  invalid_token: [400, 'Invalid set token'],
  unknown_kind: [400, 'Unknown kind'],
  unknown_option: [400, 'Unknown option'],
  unknown_volume: [400, 'Unknown volume'],
  size_out_of_range: [400, 'Size out of range'],
  too_many_files: [400, 'Too many files'],
  unauthorized: [401, 'Unauthorized'],
  forbidden: [403, 'Forbidden'],
  not_found: [404, 'Not found'],
  method_not_allowed: [405, 'Method not allowed'],
  request_timeout: [408, 'Request timeout'],
  file_exists: [409, 'File exists'],
  job_conflict: [409, 'Conflict with a job'],
  precondition_failed: [412, 'Precondition failed'],
  body_too_large: [413, 'Body too large'],
  url_too_long: [414, 'URL too long'],
  range_not_satisfiable: [416, 'Range not satisfiable'],
  expectation_failed: [417, 'Expectation failed'],
  content_mismatch: [422, 'Content differs'],
  idempotency_mismatch: [422, 'Idempotency key already used'],
  headers_too_large: [431, 'Headers too large'],
  internal_error: [500, 'Internal error'],
  not_implemented: [501, 'Not implemented'],
  too_many_streams: [503, 'Too many streams'],
  too_many_jobs: [503, 'Too many jobs'],
  shutting_down: [503, 'Shutting down'],
  server_unavailable: [503, 'Server unavailable'],
  state_unavailable: [503, 'State folder unavailable'],
  volume_unavailable: [503, 'Volume unavailable'],
  asset_changed: [409, 'Asset changed'],
  insufficient_space: [507, 'Not enough space'],
  insufficient_inodes: [507, 'Not enough inodes'],
  quota_exceeded: [507, 'Quota exceeded'],
  reserve_reached: [507, 'Reserve reached'],
  disk_full: [507, 'Disk full'],
  target_not_reached: [507, 'Target not reached'],
} as const;

export type ErrorCode = keyof typeof CATALOGUE;

/** The HTTP status of a code. One that a later release of the server sends counts as 500. */
export function statusOf(code: string): number {
  return Object.hasOwn(CATALOGUE, code) ? CATALOGUE[code as ErrorCode][0] : 500;
}

/** An RFC 9457 problem. It is plain data, so it also crosses threads and processes. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  code: ErrorCode;
  detail: string;
  [figure: string]: unknown;
}

export class BallastError extends Error {
  override readonly name = 'BallastError';

  constructor(
    readonly code: ErrorCode,
    detail: string,
    readonly figures: Record<string, unknown> = {},
  ) {
    super(detail);
  }

  get status(): number {
    return statusOf(this.code);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as `ENOENT`. */
export function errnoOf(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error ? (error as NodeJS.ErrnoException).code : undefined;
}

export function toProblem(error: unknown): Problem {
  const { code, message, figures } =
    error instanceof BallastError ? error : new BallastError('internal_error', messageOf(error));
  const [status, title] = CATALOGUE[code] ?? CATALOGUE.internal_error;
  return { ...figures, type: `urn:ballast:problem:${code}`, title, status, code, detail: message };
}

export function fromProblem(problem: Problem): BallastError {
  return new BallastError(problem.code, problem.detail, problem);
}

/** Runs `work`, and puts `where` before the message of any refusal. */
export function within<T>(where: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof BallastError)) throw error;
    throw new BallastError(error.code, `${where}: ${error.message}`, error.figures);
  }
}

/** A caller's text as it is shown in a message: on one line, and cut short. */
export function quote(value: unknown): string {
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

export function shuttingDown(): BallastError {
  return new BallastError('shutting_down', 'The server is shutting down. Try again when it is back.');
}

// The package's API, for people's own tests.
import { createRequire } from 'node:module';
import { BallastError } from './errors.js';
import type {
  Commands,
  FillOptions,
  Filled,
  JobSpec,
  Server,
  ServerOptions,
  Verdict,
  VerifyOptions,
} from './library/types.js';
import { packageFile } from './runtime/package-files.js';

export { BallastError } from './errors.js';
export { type BallastClient, createClient } from './library/client.js';
export {
  type BadRow,
  type ByteRange,
  type Content,
  type ContentOptions,
  createContent,
} from './library/content.js';
export type {
  FillOptions,
  Filled,
  Job,
  JobSpec,
  Server,
  ServerOptions,
  Verdict,
  VerifyOptions,
} from './library/types.js';
export { parseSize } from './units/size.js';

/** The commands are loaded on first use. Their bundle has a BallastError of its own, which callers could not test for. */
async function withCommands<T>(call: (commands: Commands) => Promise<T>): Promise<T> {
  try {
    return await call(createRequire(import.meta.url)(packageFile('dist/cli/library.js')) as Commands);
  } catch (error) {
    const { name, code, message, figures } = Object(error) as BallastError;
    throw name === 'BallastError' ? new BallastError(code, message, figures) : error;
  }
}

/** Starts a server in this process, on a free port of 127.0.0.1 and with a state folder of its own. */
export function startServer(options: ServerOptions = {}): Promise<Server> {
  return withCommands((commands) => commands.startServer(options));
}

/** Does what `ballast fill` does. It rejects if the job is refused, or fails. */
export function fill(job: JobSpec, options: FillOptions): Promise<Filled> {
  return withCommands((commands) => commands.fill(job, options));
}

/** Does what `ballast verify` does for a folder. `job` may also be a set's URL, or `s3://BUCKET`. A copy that differs has the state `failed`. */
export function verify(folder: string, job: JobSpec | string, options: VerifyOptions = {}): Promise<Verdict> {
  return withCommands((commands) => commands.verify(folder, job, options));
}

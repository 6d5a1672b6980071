import { constants } from 'node:os';
import { Command, CommanderError } from 'commander';
import { refuseRevisionSetting } from '../config/read-setting.js';
import { SETTINGS } from '../config/settings.js';
import { toProblem } from '../errors.js';
import { packageVersion } from '../runtime/package-files.js';
import { EXIT, EXIT_HELP, exitCodeOf } from './exit-codes.js';
import { inFlags } from './in-flags.js';
import { refuseDottedThousands } from './numbers.js';
import { addSettings, environmentOf } from './setting-flags.js';
import type { Flags, Terminal } from './terminal.js';

type Process = Omit<Terminal, 'say' | 'report'>;
type Action = (terminal: Terminal, flags: Flags, argument: string) => Promise<number>;

/** Each command is loaded when it runs, so that none pays for the others' libraries. So are the flags that the kinds give it. */
async function defineCommands(
  args: string[],
  add: (usage: string, summary: string, examples: string[], load: () => Promise<Action>) => Command,
): Promise<void> {
  const serve = add(
    'serve',
    'run the HTTP server',
    ['--port 9000 --volumes scratch=/mnt/scratch'],
    async () => (await import('./commands/serve.js')).serve,
  );
  addSettings(serve, Object.keys(SETTINGS) as (keyof typeof SETTINGS)[]);

  const generate = add(
    'generate <name>',
    'write content of an exact size, such as 100MB.bin, to a file or a pipe',
    ['100MB.bin', 'report.docx --size 5MB --needle zebra42', '1GB --kind words -o - | gzip | wc -c'],
    async () => (await import('./commands/generate.js')).generate,
  )
    .option('--size <size>', 'the size, for a name that gives none, such as report.pdf')
    .option('-o, --output <file>', 'a file, a folder, or - for standard output (default: the name)')
    .option('-f, --force', 'replace a file that exists')
    .option('--report <file>', 'with --bad-rows: write the answer key there, as NDJSON')
    .option('--quota <size>', "the most that the file's folder may hold");
  addSettings(generate, ['BALLAST_RESERVE']);

  const fill = add(
    'fill [job-file]',
    'run a job on a folder, with no server; if it is interrupted, run it again',
    ['--volume /mnt/scratch --used-percent 80 --ttl 10m'],
    async () => (await import('./commands/fill.js')).fill,
  )
    .option('--volume <path>', 'the folder (default: from BALLAST_VOLUMES)')
    .option('--quota <size>', 'the most that the folder may hold')
    .option('--dry-run', 'say what would be written or removed, and stop')
    .option('--print', 'print the whole job as a file, and write nothing')
    .option('--remove', 'remove this job, --directory or the only fill')
    .option('--all', 'with --remove: every fill on the volume');
  addSettings(fill, ['BALLAST_RESERVE', 'BALLAST_VOLUME_TIMEOUT']);

  const submit = add(
    'submit <job-file>',
    'send a job, in YAML or JSON, to a server',
    ['job.yaml --url http://localhost:8080 --wait', 'job.yaml --set'],
    async () => (await import('./commands/submit.js')).submit,
  )
    .option('--url <url>', 'the server (default: http://127.0.0.1:8080) [BALLAST_URL]')
    .option(
      '--set',
      "write nothing, and print the URL and the S3 settings of a data set with the job's files",
    )
    .option('--generation <number>', "in place of the job's own")
    .option('--wait', 'wait for the job to end, and fail if it fails')
    .option('--dry-run', 'say whether the job fits, and write nothing')
    .option('--idempotency-key <key>', 'sending the same key again gives the same job');
  addSettings(submit, ['BALLAST_TOKEN', 'BALLAST_TOKEN_FILE', 'BALLAST_STATE_DIR']);

  const verify = add(
    'verify <path>',
    'check a file, or - for standard input, against its content; or a folder against a job or a set',
    ['download.bin --as 100MB.bin', '/mnt/target --job share.yaml --generation 1 --report findings.ndjson'],
    async () => (await import('./commands/verify.js')).verify,
  )
    .option('--as <name>', "the content, such as 100MB.bin (default: the file's name)")
    .option('--job <job-file>', "the folder stands for this job's directory")
    .option(
      '--set <url>',
      'the folder stands for the top of this data set, or of s3://BUCKET; no server is called',
    )
    .option(
      '--generation <n|a..b>',
      "in place of the job's or the set's own; a range is for a copy taken while the files changed",
    )
    .option(
      '--compare <what>',
      'all that the job states (the default), or only size, bytes, or times with bytes',
    )
    .option('--allow <findings>', 'report these but do not fail, as in rewritten,wrongMode')
    .option('--report <file>', 'write every finding there, as NDJSON');

  add(
    'kinds [kind]',
    'list the kinds of content and their flags, or explain those of one kind',
    ['', 'docx'],
    async () => (await import('./commands/kinds.js')).kinds,
  );

  if (args.includes('fill')) (await import('./job-flags.js')).addJobFlags(fill);
  for (const command of [generate, fill, verify]) {
    if (args.includes(command.name())) (await import('./flags.js')).addContentFlags(command);
  }
}

function terminalOf(process: Process, command: Command): Terminal {
  const flags = command.opts<Flags>();
  return {
    ...process,
    env: environmentOf(process.env, flags),
    say: (message) => void process.stderr.write(`ballast: ${inFlags(message, command, process.env)}\n`),
    report: (result, line, stream = process.stdout) =>
      void stream.write(`${flags.json ? JSON.stringify(result) : line}\n`),
  };
}

function fail({ stdout, say, signal }: Terminal, flags: Flags, error: unknown): number {
  if (signal.aborted) return 128 + constants.signals[signal.reason as NodeJS.Signals];
  const problem = toProblem(error);
  if (flags.json && flags.output !== '-') stdout.write(`${JSON.stringify(problem)}\n`);
  say(problem.detail);
  return exitCodeOf(problem.code);
}

/** Runs the `ballast` command, and gives its exit code. */
export async function run(args: string[], process: Process): Promise<number> {
  let exitCode = 0;
  const program = new Command('ballast')
    .description('Test data of any exact size: over HTTP, in a file, or all over a volume.')
    .version(packageVersion())
    .addHelpText('after', EXIT_HELP)
    .configureOutput({
      writeOut: (text) => process.stdout.write(text),
      writeErr: (text) => process.stderr.write(text),
    })
    .exitOverride();
  await defineCommands(args, (usage, summary, examples, load) => {
    const command = program.command(usage).description(summary);
    const lines = examples.map((example) => `  ballast ${command.name()} ${example}`.trimEnd());
    if (usage !== 'serve') command.option('--json', 'print the result, or the problem, as JSON');
    return command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`).action(async () => {
      const flags = command.opts<Flags>();
      const terminal = terminalOf(process, command);
      const action = await load();
      try {
        refuseRevisionSetting(terminal.env);
        for (const [name, value] of Object.entries(flags)) refuseDottedThousands(name, String(value));
        exitCode = await action(terminal, flags, command.args[0]!);
      } catch (error) {
        exitCode = fail(terminal, flags, error);
      }
    });
  });
  try {
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? 0 : EXIT.usage;
  }
}

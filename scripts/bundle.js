// Bundles the command, and the threads and processes that it starts. Node loads a few CommonJS files in a fraction of the
// time that it needs for hundreds of modules. Dependencies stay in node_modules.
import { cpSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

const ENTRIES = {
  main: 'src/cli/main.ts',
  library: 'src/library/commands.ts',
  health: 'src/cli/health.ts',
  worker: 'src/server/worker.ts',
  'task-thread': 'src/jobs/tasks/task-thread.ts',
  'check-thread': 'src/check/check-thread.ts',
  'render-thread': 'src/content/parallel/render-thread.ts',
  'flush-thread': 'src/volumes/files/flush-thread.ts',
  'monitor-thread': 'src/volumes/mounts/monitor-thread.ts',
};
/** These go into the bundle, with their licences. The first two are only ES modules, and the last would slow every start. */
const BUNDLED = { '@nkzw/safe-word-list': 'LICENSE', '@exodus/bytes': 'LICENSE', 'lru-cache': 'LICENSE.md' };

/** Each entry is bundled alone, because a call from one file to another goes through a slow getter. */
function bundleEntry(folder, name) {
  return build({
    input: { [name]: ENTRIES[name] },
    platform: 'node',
    external: (id) =>
      !id.startsWith('.') && !isAbsolute(id) && !Object.keys(BUNDLED).some((name) => id.startsWith(name)),
    resolve: { extensionAlias: { '.js': ['.ts', '.js'] } },
    treeshake: { moduleSideEffects: 'no-external' },
    onwarn(warning) {
      throw warning;
    },
    output: {
      dir: folder,
      chunkFileNames: `${name}.[name].js`,
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      externalLiveBindings: false,
      comments: false,
      // V8 reads a file that is all ASCII sooner. Names and lines stay, for stack traces.
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  });
}

export async function bundle(folder) {
  await Promise.all(Object.keys(ENTRIES).map((name) => bundleEntry(folder, name)));
  writeFileSync(`${folder}/package.json`, JSON.stringify({ type: 'commonjs' }));
  for (const [name, licence] of Object.entries(BUNDLED))
    cpSync(`node_modules/${name}/${licence}`, `${folder}/${name.replace('@', '').replace('/', '-')}.LICENSE`);
}

// Bundles the command, and the threads and processes that it starts. Node loads a few CommonJS files in a fraction of the
// time that it needs for hundreds of modules. Dependencies stay in node_modules.
import { cpSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

const ENTRIES = {
  main: 'src/cli/main.ts',
  health: 'src/cli/health.ts',
  worker: 'src/server/worker.ts',
  'task-thread': 'src/jobs/tasks/task-thread.ts',
  'render-thread': 'src/content/parallel/render-thread.ts',
  'flush-thread': 'src/volumes/files/flush-thread.ts',
  'monitor-thread': 'src/volumes/mounts/monitor-thread.ts',
};
/** It is only an ES module, so it goes into the bundle. */
const WORD_LIST = '@nkzw/safe-word-list';

export async function bundle(folder) {
  await build({
    input: ENTRIES,
    platform: 'node',
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && id !== WORD_LIST,
    resolve: { extensionAlias: { '.js': ['.ts', '.js'] } },
    onwarn(warning) {
      throw warning;
    },
    output: {
      dir: folder,
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      chunkFileNames: '[name]-part.js',
      comments: false,
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  });
  writeFileSync(`${folder}/package.json`, JSON.stringify({ type: 'commonjs' }));
  cpSync(`node_modules/${WORD_LIST}/LICENSE`, `${folder}/safe-word-list.LICENSE`);
}

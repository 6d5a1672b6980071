// Builds dist/: the SIMD kernels, the TypeScript, the API description as JSON, and the files that browsers load.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { parse } from 'yaml';

const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
run(
  'node_modules/assemblyscript/bin/asc.js',
  'src/content/kernels/assembly/index.ts',
  ...'--outFile dist/kernels.wasm -O3 --noAssert --runtime stub --enable simd --use abort='.split(' '),
);
run('node_modules/typescript/bin/tsc');
chmodSync('dist/cli/main.js', 0o755);
// Reading the YAML would slow the start of every process.
writeFileSync(
  'dist/openapi.json',
  JSON.stringify(parse(readFileSync('openapi.yaml', 'utf8'), { maxAliasCount: -1 })),
);

cpSync('src/web', 'dist/web', { recursive: true, filter: (path) => !path.endsWith('.ts') });
const vendored = {
  'swagger-ui-dist': [
    'swagger-ui-bundle.js',
    'swagger-ui-bundle.js.LICENSE.txt',
    'swagger-ui.css',
    'LICENSE',
    'NOTICE',
  ],
  uplot: ['dist/uPlot.iife.min.js', 'dist/uPlot.min.css', 'LICENSE'],
};
for (const [name, files] of Object.entries(vendored)) {
  for (const file of files) cpSync(`node_modules/${name}/${file}`, `dist/web/vendor/${name}/${file}`);
}

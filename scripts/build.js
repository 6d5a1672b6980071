// Builds dist/: the SIMD kernels, the library, the command, the API description as JSON, the lists of names, and the page.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { de, en, es, fr } from '@faker-js/faker';
import { parse } from 'yaml';
import { bundle } from './bundle.js';

const run = (script, ...args) =>
  execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2] });

// A server may be running from dist/, so the build is made beside it, and only files that differ are moved in.
const out = fs.mkdtempSync('.build-');
process.on('exit', () => fs.rmSync(out, { recursive: true }));

run(
  'node_modules/assemblyscript/bin/asc.js',
  'src/content/kernels/assembly/index.ts',
  ...`--outFile ${out}/kernels.wasm -O3 --noAssert --runtime stub --enable simd --use abort=`.split(' '),
);
run('node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json', '--outDir', out);
await bundle(`${out}/cli`);
fs.chmodSync(`${out}/cli/main.js`, 0o755);
// Reading the YAML would slow the start of every process.
const description = parse(fs.readFileSync('openapi.yaml', 'utf8'), { maxAliasCount: -1 });
fs.writeFileSync(`${out}/openapi.json`, JSON.stringify(description));

// Released bytes depend on these lists, so package.json pins Faker exactly. A name with a comma or a bracket is left out.
const namesFrom = (locales, listOf) =>
  [...new Set(locales.flatMap((locale) => Object.values(listOf(locale)).flat()))]
    .filter((name) => /^[\p{L} .'-]+$/u.test(name))
    .sort();
const names = {
  firstNames: namesFrom([en, de, es, fr], ({ person }) => person.first_name),
  lastNames: namesFrom([en, de, es, fr], ({ person }) => person.last_name),
  cities: namesFrom([en, de, es, fr], ({ location }) => location.city_name),
  countries: namesFrom([en], ({ location }) => location.country),
};
fs.cpSync('node_modules/@faker-js/faker/LICENSE', `${out}/names/LICENSE`);
fs.writeFileSync(`${out}/names/names.json`, JSON.stringify(names));

fs.cpSync('src/web', `${out}/web`, { recursive: true, filter: (path) => !path.endsWith('.ts') });
// package.json pins Swagger UI, because later releases depend on a package that reports each install.
const vendored = {
  'swagger-ui-dist': ['swagger-ui-bundle.js', 'swagger-ui.css', 'LICENSE', 'NOTICE'],
  uplot: ['dist/uPlot.iife.min.js', 'dist/uPlot.min.css', 'LICENSE'],
};
for (const [name, files] of Object.entries(vendored)) {
  for (const file of files) fs.cpSync(`node_modules/${name}/${file}`, `${out}/web/vendor/${name}/${file}`);
}

const built = new Set(fs.readdirSync(out, { recursive: true }));
for (const path of built) {
  const [from, to] = [join(out, path), join('dist', path)];
  if (fs.statSync(from).isDirectory()) continue;
  if (fs.existsSync(to) && fs.readFileSync(to).equals(fs.readFileSync(from))) continue;
  fs.mkdirSync(dirname(to), { recursive: true });
  fs.renameSync(from, to);
}
for (const path of fs.readdirSync('dist', { recursive: true }))
  if (!built.has(path)) fs.rmSync(join('dist', path), { recursive: true, force: true });

import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

const assembly = 'src/content/kernels/assembly/**';

/** Imports run one way: each folder of src/ may import only those on the lines below its own. */
const layers = [
  ['library'],
  ['cli'],
  ['server'],
  ['http'],
  ['jobs', 'sets'],
  ['check'],
  ['plans', 'volumes'],
  ['content', 'config'],
  ['telemetry'],
  ['api'],
  ['runtime', 'units'],
];

/** The same for the folders of src/jobs. */
const jobLayers = [['fill'], ['run'], ['admit'], ['tasks'], ['records']];

/** The same for the folders of src/content. Its top-level files stand above them all, and below `parallel`. */
const contentLayers = [
  ['parallel'],
  ['kinds'],
  ['assets'],
  ['office'],
  ['tables', 'pictures'],
  ['text', 'containers'],
  ['core'],
  ['kernels'],
];

const engine = {
  regex: '^(\\.\\./)+(engine|recipe|name|revisions)\\.js$',
  message: 'Imports run one way.',
};

const disk = {
  regex: '^(node:)?(fs|child_process)(/|$)',
  allowTypeImports: true,
  message: 'Use Disk, in src/volumes.',
};

const tasks = {
  regex: '^\\.\\.?/tasks/',
  allowTypeImports: true,
  message: 'Tasks block, so call them through VolumeTasks.',
};

function notBelow(order, name) {
  const level = order.findIndex((names) => names.includes(name));
  return order.slice(0, level + 1).flatMap((names) => names.filter((other) => other !== name));
}

function restrict(files, folders, ...others) {
  const upward = { regex: `^(\\.\\./)+(${folders.join('|')})/`, message: 'Imports run one way.' };
  return {
    files: [files],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [upward, ...others] }] },
  };
}

const importRules = [
  ...layers
    .flat()
    .slice(1)
    .map((name) =>
      restrict(
        `src/${name}/**`,
        notBelow(layers, name),
        ...(['jobs', 'sets', 'check', 'plans'].includes(name) ? [disk] : []),
      ),
    ),
  ...contentLayers
    .flat()
    .slice(1)
    .map((name) =>
      restrict(
        `src/content/${name}/**`,
        [...notBelow(layers, 'content'), ...notBelow(contentLayers, name)],
        engine,
      ),
    ),
  restrict('src/jobs/*', notBelow(layers, 'jobs'), disk, tasks),
  // Records are in the state folder, which is no volume.
  ...jobLayers
    .flat()
    .map((name) =>
      restrict(
        `src/jobs/${name}/**`,
        [...notBelow(layers, 'jobs'), ...notBelow(jobLayers, name)],
        ...(name === 'records' ? [] : [disk]),
        tasks,
      ),
    ),
];

export default [
  { ignores: ['dist/', 'coverage/', '.tools/', 'src/api/generated.ts'] },
  js.configs.recommended,
  ...ts.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: [assembly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
    },
  },
  // AssemblyScript's 64-bit literals are exact.
  { files: [assembly], rules: { 'no-loss-of-precision': 'off' } },
  ...importRules,
];

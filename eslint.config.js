import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

const assembly = 'src/content/kernels/assembly/**';

/** Imports run one way: a layer may not import the layers listed for it. */
const layers = [
  ['src/http/**', ['cli', 'server']],
  ['src/jobs/**', ['cli', 'server', 'http']],
  ['src/volumes/**', ['cli', 'server', 'http', 'jobs', 'content']],
  ['src/content/**', ['cli', 'server', 'http', 'jobs', 'volumes']],
  ['src/units/**', ['cli', 'server', 'http', 'jobs', 'volumes', 'content']],
];

export default [
  { ignores: ['dist/', '.tools/', 'src/api/generated.ts'] },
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
  ...layers.map(([files, above]) => ({
    files: [files],
    rules: { 'no-restricted-imports': ['error', { patterns: above.map((layer) => `**/${layer}/**`) }] },
  })),
];

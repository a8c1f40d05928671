import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Imports point one way: a layer may not import the folders or packages named here. */
const layer = (files, ...forbidden) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: forbidden.join('|') }] }] },
});
const folders = (...names) => `\\./(${names.join('|')})(/|$)`;
const DEVELOPMENT = folders('testing', 'cli');

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', curly: ['error', 'multi-line'] },
  },
  { files: ['test/**'], languageOptions: { globals: { ...globals.mocha, ...globals.browser } } },
  { files: ['examples/*/public/**'], languageOptions: { globals: globals.browser } },
  { files: ['{examples,test}/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['lib/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  layer(['lib/*.ts'], DEVELOPMENT),
  layer(['lib/{strategy,roaming,web}/**'], DEVELOPMENT, '^soap$'),
  layer(['lib/challenges/**'], DEVELOPMENT, folders('strategy', 'roaming', 'authminder'), '^soap$'),
  layer(
    ['lib/authminder/**'],
    DEVELOPMENT,
    folders('strategy', 'roaming', 'challenges', 'web'),
    '^passport',
    '^express',
  ),
  layer(['lib/browser/**'], '^(?!\\./)'),
);

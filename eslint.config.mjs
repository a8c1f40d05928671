import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Imports point one way: a layer may not import what matches one of these. */
const layer = (files, ...forbidden) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: forbidden.join('|') }] }] },
});
const folders = (...names) => `\\./(${names.join('|')})(/|$)`;

const XML = '^(soap|saxes)$';
const SOCKETS = '^node:(net|tls|https?)$';
const ABOVE_WEB = folders('testing', 'cli', 'browser', 'element', 'strategy', 'self-service');
const ABOVE_ADAPTERS = [ABOVE_WEB, folders('web', 'challenges', 'guards', 'state')].join('|');
const ABOVE_CLIENT = [ABOVE_ADAPTERS, folders('adapters'), '^passport', '^express'].join('|');
const ROUTES = '^\\.\\./(enrolment|password-change|recovery|roaming)$';
/** Of the client's own files, its folders may use only the two that import none of the others. */
const CLIENT = '^\\.\\./(?!(errors|types)$)[\\w-]+$';

export default defineConfig(
  { ignores: ['dist', 'examples/**/*.mjs'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', curly: ['error', 'multi-line'] },
  },
  { files: ['test/**'], languageOptions: { globals: { ...globals.mocha, ...globals.browser } } },
  { files: ['test/**/*.jsx'], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  { files: ['{examples,test}/**/*.{ts,mts,tsx}'], extends: [ts.configs.recommended] },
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
  layer(['lib/*.ts'], folders('testing', 'cli')),
  layer(['lib/common/**'], '^\\.\\./', XML),
  layer(['lib/{strategy,self-service,web}/**'], ABOVE_WEB, XML),
  layer(['lib/self-service/*/**'], ABOVE_WEB, ROUTES, XML),
  layer(['lib/guards/**'], ABOVE_WEB, folders('web', 'challenges'), XML),
  layer(['lib/challenges/**'], ABOVE_WEB, folders('web', 'guards', 'authminder'), XML),
  layer(['lib/state/**'], '^\\.\\./(?!common/)', XML),
  layer(['lib/adapters/**'], ABOVE_ADAPTERS, folders('authminder'), XML),
  layer(['lib/authminder/*.ts'], ABOVE_CLIENT, XML),
  layer(['lib/authminder/{errors,types}.ts'], '^(?!\\./types$|\\.\\./common/)'),
  layer(['lib/authminder/messages/**'], ABOVE_CLIENT, CLIENT, XML, SOCKETS),
  layer(['lib/authminder/soap/**'], ABOVE_CLIENT, CLIENT, folders('messages'), SOCKETS),
  layer(['lib/authminder/transport/**'], ABOVE_CLIENT, CLIENT, folders('messages', 'soap'), XML),
  layer(
    ['lib/authminder/transport/tls/**'],
    ABOVE_CLIENT,
    folders('messages', 'soap', 'client', 'call-runner', 'service', 'endpoint', 'pool'),
    XML,
  ),
  layer(['lib/browser/**'], '^(?!\\./)'),
  layer(['lib/element/*.ts'], '^(?!\\./|\\.\\./browser$)'),
  layer(['lib/element/*/**'], '^(?!\\./|\\.\\./(base/|texts$|\\.\\./browser(/trouble-note)?$))'),
);

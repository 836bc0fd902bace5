'use strict';

const js = require('@eslint/js');
const reactHooks = require('eslint-plugin-react-hooks');
const { defineConfig, globalIgnores } = require('eslint/config');
const globals = require('globals');
const typescript = require('typescript-eslint');

module.exports = defineConfig(
  globalIgnores(['**/dist', 'examples/*/{.astro,.next,.nuxt,.output,out}']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{admin,page,server,shared,site}/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      // A Knex query is thenable, and its `where` callbacks are conventionally written to return it.
      '@typescript-eslint/no-misused-promises': [
        'error',
        { checksVoidReturn: { arguments: false } },
      ],
    },
  },
  { files: ['admin/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  { files: ['examples/**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['tests/**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
);

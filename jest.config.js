'use strict';

const common = {
  testEnvironment: 'node',
  transform: { '\\.(ts|m?js)$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
};

const project = (name, options) => ({
  ...common,
  displayName: name,
  roots: [`<rootDir>/tests/${name}`],
  testMatch: ['**/*.test.ts'],
  ...options,
});

const withTemplate = {
  testEnvironment: '<rootDir>/tests/sandbox/environment.js',
  moduleNameMapper: { '^@atproto/(api|lexicon)$': '<rootDir>/tests/sandbox/preloaded-$1.js' },
  globalSetup: '<rootDir>/tests/sandbox/template.js',
  globalTeardown: '<rootDir>/tests/sandbox/template-removal.js',
};

module.exports = {
  // Most of a test's time is spent waiting for other processes.
  maxWorkers: 4,
  testSequencer: '<rootDir>/tests/sandbox/sequencer.js',
  testTimeout: 300_000,
  projects: [
    // The source imports packages that are ESM only, which Jest must have transformed.
    project('unit', {
      transformIgnorePatterns: ['/node_modules/(@atproto|@strapi|lodash|zod|fast-check)/'],
    }),
    project('integration', withTemplate),
    project('browser', withTemplate),
    project('s3', withTemplate),
    project('sites', withTemplate),
    project('install'),
    project('production'),
  ],
};

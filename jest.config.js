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

module.exports = {
  // Most of a test's time is spent waiting for other processes.
  maxWorkers: 3,
  testTimeout: 300_000,
  projects: [
    // The source imports packages that are ESM only, which Jest must have transformed.
    project('unit', {
      transformIgnorePatterns: ['/node_modules/(@atproto|@strapi|lodash|zod|fast-check)/'],
    }),
    project('integration'),
    project('browser'),
    project('install'),
  ],
};

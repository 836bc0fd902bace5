// Stands in for `import.meta.url` in a CommonJS build.
export const importMetaUrl = /* @__PURE__ */ (() =>
  process.getBuiltinModule('node:url').pathToFileURL(__filename).href)();

import type { Core, Modules } from '@strapi/strapi';

export type Middleware = Modules.Documents.Middleware.Middleware;

/**
 * Adds `middleware`, and moves it behind every one that is added later. It opens a transaction,
 * in which another's raw query would hang SQLite and another's error would undo the editor's save.
 */
export function keepInnermost(documents: Core.Strapi['documents'], middleware: Middleware): void {
  // Strapi's types promise a chainable `use`, but it returns a function that removes.
  const service = documents as unknown as { use: (middleware: Middleware) => () => void };
  const { use } = service;
  let remove = use(middleware);

  service.use = (later) => {
    remove();
    const removeLater = use(later);
    remove = use(middleware);
    return removeLater;
  };
}

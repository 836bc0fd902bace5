import type { StrapiApp } from '@strapi/strapi/admin';
import { BulkResync } from './BulkResync';
import { PostsOnSaveWarning } from './PostsOnSaveWarning';
import { SidePanel } from './SidePanel';
import { addStatusColumn } from './StatusColumn';

interface Apis {
  addEditViewSidePanel(panels: unknown[]): void;
  addDocumentHeaderAction(actions: unknown[]): void;
  addBulkAction(actions: unknown[]): void;
}

export function extendContentManager(app: Pick<StrapiApp, 'getPlugin' | 'registerHook'>): void {
  const apis = app.getPlugin('content-manager').apis as unknown as Apis;
  apis.addEditViewSidePanel([SidePanel]);
  apis.addDocumentHeaderAction([PostsOnSaveWarning]);
  apis.addBulkAction([BulkResync]);
  app.registerHook('Admin/CM/pages/ListView/inject-column-in-table', addStatusColumn);
}

import { Earth } from '@strapi/icons';
import type { StrapiApp } from '@strapi/strapi/admin';
import { PLUGIN_ID } from '../../shared/plugin';
import { SidePanel } from './core/entries/SidePanel';
import { addStatusColumn, BulkResyncAction } from './core/entries/list-view';
import { PostsOnSaveWarning } from './features/bluesky/PostsOnSaveWarning';
import { MenuIcon } from './features/editorial/MenuIcon';
import { HOME } from './paths';
import { ACCESS_PERMISSIONS, READ_PERMISSIONS } from './permissions';
import { getPrefixedTranslations, getTranslation } from './translations/messages';

const plugin = {
  register(app: StrapiApp): void {
    app.addMenuLink({
      to: HOME.slice(1),
      icon: MenuIcon,
      intlLabel: getTranslation('title'),
      permissions: ACCESS_PERMISSIONS,
      Component: () => import('./App'),
    });
    app.widgets.register({
      id: 'status',
      pluginId: PLUGIN_ID,
      icon: Earth,
      title: getTranslation('title'),
      link: { label: getTranslation('widget.open'), href: HOME },
      permissions: READ_PERMISSIONS,
      component: async () => (await import('./core/overview/StatusWidget')).StatusWidget,
    });
    app.registerPlugin({ id: PLUGIN_ID, name: 'AT Protocol' });
  },

  bootstrap: extendContentManager,

  registerTrads: () => Promise.resolve([{ locale: 'en', data: getPrefixedTranslations() }]),
};

export default plugin;

interface ContentManagerApis {
  addEditViewSidePanel(panels: unknown[]): void;
  addDocumentHeaderAction(actions: unknown[]): void;
  addBulkAction(actions: unknown[]): void;
}

function extendContentManager(app: Pick<StrapiApp, 'getPlugin' | 'registerHook'>): void {
  const apis = app.getPlugin('content-manager').apis as unknown as ContentManagerApis;
  apis.addEditViewSidePanel([SidePanel]);
  apis.addDocumentHeaderAction([PostsOnSaveWarning]);
  apis.addBulkAction([BulkResyncAction]);
  app.registerHook('Admin/CM/pages/ListView/inject-column-in-table', addStatusColumn);
}

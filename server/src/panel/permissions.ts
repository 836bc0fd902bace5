import type { Core } from '@strapi/strapi';
import { PERMISSIONS, type Permission } from '../../../shared/permissions';
import { PLUGIN_ID } from '../../../shared/plugin-id';

const LABELS: Record<Permission, string> = {
  read: 'View status and records',
  configure: 'Change settings',
  resync: 'Resync and reconcile',
  review: 'Review guest articles and invite contributors',
  schedule: 'Schedule posts, and release what is held',
};

interface PermissionService {
  actionProvider: { registerMany(actions: object[]): Promise<unknown> };
}

/** Puts the plugin's actions on the page where roles are edited. */
export async function registerPermissions(strapi: Core.Strapi): Promise<void> {
  const { actionProvider } = strapi.service('admin::permission') as unknown as PermissionService;
  await actionProvider.registerMany(
    (Object.keys(PERMISSIONS) as Permission[]).map((uid) => ({
      section: 'plugins',
      pluginName: PLUGIN_ID,
      uid,
      displayName: LABELS[uid],
    })),
  );
}

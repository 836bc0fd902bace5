export const PLUGIN_ID = 'strapi-plugin-atproto';

/** The actions that a role can be given. `useRBAC` names its flags by their last segments. */
export const PERMISSIONS = {
  read: `plugin::${PLUGIN_ID}.read`,
  configure: `plugin::${PLUGIN_ID}.configure`,
  resync: `plugin::${PLUGIN_ID}.resync`,
  review: `plugin::${PLUGIN_ID}.review`,
  moderate: `plugin::${PLUGIN_ID}.moderate`,
  schedule: `plugin::${PLUGIN_ID}.schedule`,
} as const;

export type Permission = keyof typeof PERMISSIONS;

/** The plugin's webhooks page needs one of these actions of Strapi's, as well as `configure`. */
export const WEBHOOK_PERMISSIONS = {
  read: 'admin::webhooks.read',
  create: 'admin::webhooks.create',
  update: 'admin::webhooks.update',
  delete: 'admin::webhooks.delete',
} as const;

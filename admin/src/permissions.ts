import { useRBAC, type AllowedActions } from '@strapi/strapi/admin';
import { createContext, useContext } from 'react';
import { PERMISSIONS, WEBHOOK_PERMISSIONS, type Permission } from '../../shared/plugin';

const toPermissions = (...actions: string[]) =>
  actions.map((action) => ({ action, subject: null }));

export const READ_PERMISSIONS = toPermissions(PERMISSIONS.read);
export const REVIEW_PERMISSIONS = toPermissions(PERMISSIONS.review);
export const MODERATE_PERMISSIONS = toPermissions(PERMISSIONS.moderate);
export const SCHEDULE_PERMISSIONS = toPermissions(PERMISSIONS.schedule);
/** Any one of these permissions opens the plugin's pages. */
export const ACCESS_PERMISSIONS = [
  ...READ_PERMISSIONS,
  ...REVIEW_PERMISSIONS,
  ...MODERATE_PERMISSIONS,
  ...SCHEDULE_PERMISSIONS,
];

// These two lists are checked separately. `useRBAC` names each flag after the last segment of its
// action, and both lists have a `read`.
const ALL_PLUGIN_PERMISSIONS = toPermissions(...Object.values(PERMISSIONS));
const ALL_WEBHOOK_PERMISSIONS = toPermissions(...Object.values(WEBHOOK_PERMISSIONS));

interface CheckedPermissions {
  plugin: AllowedActions;
  webhooks: AllowedActions;
}

/**
 * `useRBAC` denies everything until its check is done, which would cause a redirect or a flash of
 * the wrong page. So the plugin's pages wait for one check, and share its result through this
 * context.
 */
export const PermissionsContext = createContext<CheckedPermissions | undefined>(undefined);

/** Returns undefined while the permissions are being checked. */
export function useCheckedPermissions(): CheckedPermissions | undefined {
  const plugin = useRBAC(ALL_PLUGIN_PERMISSIONS);
  const webhooks = useRBAC(ALL_WEBHOOK_PERMISSIONS);
  if (plugin.isLoading || webhooks.isLoading) return undefined;
  return { plugin: plugin.allowedActions, webhooks: webhooks.allowedActions };
}

/** Decides only what the panel shows. The server enforces the permission. */
export function usePermission(permission: Permission): boolean {
  const shared = useContext(PermissionsContext)?.plugin;
  // The side panel, the list view and the home page are outside the context.
  const { allowedActions } = useRBAC(shared ? [] : ALL_PLUGIN_PERMISSIONS);
  return isAllowed(shared ?? allowedActions, permission);
}

export function useWebhookPermission(verb: keyof typeof WEBHOOK_PERMISSIONS): boolean {
  const checked = useContext(PermissionsContext);
  return !!checked && isAllowed(checked.plugin, 'configure') && isAllowed(checked.webhooks, verb);
}

/** Checks whether the Content Manager would let this admin open an entry of the content type. */
export function useEntryReadPermission(contentType: string | undefined): boolean {
  const action = 'plugin::content-manager.explorer.read';
  const { allowedActions } = useRBAC(contentType ? [{ action, subject: contentType }] : []);
  return isAllowed(allowedActions, 'read');
}

function isAllowed(actions: AllowedActions, verb: string): boolean {
  return actions[`can${verb.charAt(0).toUpperCase()}${verb.slice(1)}`] ?? false;
}

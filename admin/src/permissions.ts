import { useAuth } from '@strapi/strapi/admin';
import { PERMISSIONS, WEBHOOK_PERMISSIONS, type Permission } from '../../shared/permissions';

export const MAY_READ = [{ action: PERMISSIONS.read, subject: null }];
export const MAY_REVIEW = [{ action: PERMISSIONS.review, subject: null }];
export const MAY_SCHEDULE = [{ action: PERMISSIONS.schedule, subject: null }];
/** Any of them will do. */
export const MAY_ENTER = [...MAY_READ, ...MAY_REVIEW, ...MAY_SCHEDULE];

/** Only for what is shown. The server decides what is done. */
export function useMay(permission: Permission): boolean {
  const permissions = useAuth('useMay', (state) => state.permissions);
  return permissions.some(({ action }) => action === PERMISSIONS[permission]);
}

export function useMayOnWebhooks(verb: keyof typeof WEBHOOK_PERMISSIONS): boolean {
  const permissions = useAuth('useMayOnWebhooks', (state) => state.permissions);
  const mayConfigure = useMay('configure');
  return mayConfigure && permissions.some(({ action }) => action === WEBHOOK_PERMISSIONS[verb]);
}

/** Whether the Content Manager would open an entry of this type. */
export function useMayRead(contentType: string | undefined): boolean {
  const permissions = useAuth('useMayRead', (state) => state.permissions);
  return permissions.some(
    ({ action, subject }) =>
      action === 'plugin::content-manager.explorer.read' && subject === contentType,
  );
}

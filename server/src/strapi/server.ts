import type { Core } from '@strapi/strapi';
import type { Middleware } from 'koa';
import { PLUGIN_ID } from '../../../shared/plugin';

export type Strapi = Core.Strapi;

export type Log = Record<'info' | 'warn' | 'error', (message: string) => void>;

export function createLog({ log }: Strapi): Log {
  const at = (level: keyof Log) => (message: string) => void log[level](`[atproto] ${message}`);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

export function readPluginConfig({ config }: Strapi): Record<string, unknown> {
  return config.get(`plugin::${PLUGIN_ID}`, {});
}

/** The plugin derives the key that encrypts its sessions from these. */
export function readAppSecrets({ config }: Strapi): unknown[] {
  return ['server.app.keys', 'admin.auth.secret', 'admin.secrets.encryptionKey'].map((key) =>
    config.get(key),
  );
}

export function ownAddressOf(strapi: Core.Strapi, publicUrl: string) {
  // With port 0 in the config, only the socket knows the real one.
  const { port = 0 } = (strapi.server.httpServer.address() ?? {}) as { port?: number };
  const prefix = strapi.config.get<string>('api.rest.prefix', '/api').replace(/\/+$/, '');
  return {
    serverUrl: publicUrl.replace(/:0(?=\/|$)/, `:${port}`),
    routesPath: `${prefix}/atproto`,
    adminUrl: strapi.config.get<string>('admin.absoluteUrl'),
    configuredUrl: strapi.config.get<string>('server.url', '').trim().replace(/^\/+$/, ''),
  };
}

interface AdminUser {
  firstname?: string | null;
  lastname?: string | null;
  email?: string | null;
}

/** Names the admin whose request is being served. Outside of one, it returns null. */
export function getAdminName({ requestContext }: Strapi): string | null {
  const state = requestContext.get()?.state as
    { user?: AdminUser; auth?: { strategy?: { name?: string } } } | undefined;
  if (state?.auth?.strategy?.name !== 'admin') return null;
  const { firstname, lastname, email = null } = state.user ?? {};
  return [firstname, lastname].filter(Boolean).join(' ') || email;
}

const LIST_CONFIGURATION = /^\/content-manager\/content-types\/[^/]+\/configuration$/;

interface ConfigurationReply {
  data?: { contentType?: { uid: string; options?: object } };
}

export function onSchemaSync(
  strapi: Strapi,
  name: 'beforeSync' | 'afterSync',
  handler: () => Promise<void>,
): void {
  (strapi.hook(`strapi::content-types.${name}`) as { register(handler: unknown): void }).register(
    handler,
  );
}

export function onListening(strapi: Strapi, listener: () => void): void {
  strapi.server.httpServer.once('listening', listener);
}

export function useMiddleware(strapi: Strapi, middleware: Middleware): void {
  strapi.server.use(middleware);
}

/**
 * Tells the Content Manager's list view which content types get the plugin's column. The hook that
 * adds a column cannot wait for a request of its own, but it is given the options of this reply.
 */
export function flagListViews(strapi: Strapi, hasColumn: (uid: string) => Promise<boolean>): void {
  useMiddleware(strapi, async (ctx, next) => {
    await next();
    const configuration =
      LIST_CONFIGURATION.test(ctx.path) &&
      (ctx.body as ConfigurationReply | undefined)?.data?.contentType;
    if (!configuration || !(await hasColumn(configuration.uid))) return;
    configuration.options = { ...configuration.options, atproto: true };
  });
}

const SETTING = { type: 'plugin', name: PLUGIN_ID, key: 'storage_version' };

/** Resolves to NaN for a database that the plugin has never used, which may not have Strapi's tables yet. */
export async function readStorageVersion(strapi: Strapi): Promise<number> {
  const { tableName } = strapi.db.metadata.get('strapi::core-store');
  const hasStore = await strapi.db.getSchemaConnection().hasTable(tableName);
  return hasStore ? Number((await strapi.store.get(SETTING)) ?? NaN) : NaN;
}

export async function writeStorageVersion(strapi: Strapi, version: number): Promise<void> {
  await strapi.store.set({ ...SETTING, value: version });
}

export function getService<Service>(strapi: Strapi, name: string): Service {
  return strapi.plugin(PLUGIN_ID).service(name) as Service;
}

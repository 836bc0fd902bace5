import type { Core } from '@strapi/strapi';
import intersection from 'lodash/intersection';
import isEmpty from 'lodash/isEmpty';
import uniq from 'lodash/uniq';
import {
  PERMISSIONS,
  PLUGIN_ID,
  WEBHOOK_PERMISSIONS,
  type Permission,
} from '../../../shared/plugin';
import { inChunks } from './database';
import type { EntryRef } from './entries';
import { toWhere } from './schemas';

/** This is the part of CASL's ability that the plugin uses. */
export interface Ability {
  can(action: string, subject?: string): boolean;
  rulesFor(action: string, subject: string, field?: string): unknown[];
}

/** A permission that the Content Manager gives a role on entries. */
export interface EntryPermission {
  action: 'read' | 'update' | 'publish';
  contentType: string;
  /** The permission must cover each of these fields. */
  fields?: string[];
}

const IDS_PER_QUERY = 500;

/** Checks what one admin may do, in the plugin and to entries. */
export class Access {
  constructor(
    private readonly strapi: Core.Strapi,
    private readonly ability: Ability,
  ) {}

  may(permission: Permission): boolean {
    return this.ability.can(PERMISSIONS[permission]);
  }

  mayReadMedia(): boolean {
    return this.ability.can('plugin::upload.read');
  }

  mayUpdateWebhooks(): boolean {
    return this.ability.can(WEBHOOK_PERMISSIONS.update);
  }

  /**
   * Builds the query engine's condition for the entries that the permission covers. It is undefined
   * if there are none.
   */
  where(permission: EntryPermission): object | undefined {
    const filters = this.filtersOf(permission);
    return (
      filters &&
      toWhere(this.strapi, permission.contentType, filters.length > 0 && { $and: filters })
    );
  }

  /**
   * Says which entries the permission covers, without a query. Even a super admin has a list of
   * locales, but only a condition such as "is creator" depends on the entry itself.
   */
  reachOf(permission: EntryPermission): 'none' | 'some entries' | { locales?: string[] } {
    const lists = this.filtersOf(permission)?.map(localesIn);
    if (!lists) return 'none';
    if (!lists.every((list) => !!list)) return 'some entries';
    return lists.length > 0 ? { locales: intersection(...lists) } : {};
  }

  /** Resolves to a function that tells which locales of `documentIds` the permission covers. */
  async check(
    permission: EntryPermission,
    documentIds: string[],
  ): Promise<(entry: EntryRef) => boolean> {
    const reach = this.reachOf(permission);
    if (reach === 'none') return () => false;
    if (reach !== 'some entries')
      return ({ locale }) => !locale || !reach.locales || reach.locales.includes(locale);

    const where = this.where(permission);
    const allowed = new Set<string>();
    for await (const documentId of inChunks(uniq(documentIds), IDS_PER_QUERY)) {
      const rows = (await this.strapi.db.query(permission.contentType).findMany({
        select: ['documentId', 'locale'],
        where: { $and: [{ documentId }, where] },
      })) as EntryRef[];
      for (const row of rows) allowed.add(keyOf(row)).add(keyOf({ ...row, locale: null }));
    }
    return (entry) => allowed.has(keyOf(entry));
  }

  /**
   * Lists the Strapi filters that must all hold. It is undefined if the admin lacks the permission
   * altogether.
   */
  private filtersOf({ action, contentType, fields = [] }: EntryPermission): object[] | undefined {
    const permissions = this.strapi.service('admin::permission') as unknown as PermissionService;
    const filters = (fields.length > 0 ? fields : [undefined]).map((field) =>
      permissions
        .createPermissionsManager({
          // Strapi's own query would also take in the rules that leave this field out.
          ability: { rulesFor: (verb: string) => this.ability.rulesFor(verb, contentType, field) },
          action: `plugin::content-manager.explorer.${action}`,
          model: contentType,
        })
        .getQuery(),
    );
    return filters.every((filter) => !!filter)
      ? filters.filter((filter) => !isEmpty(filter))
      : undefined;
  }
}

/** Lists the locales that a filter lets through. It is undefined if the filter asks for anything else. */
function localesIn(filter: object): string[] | undefined {
  const [[key, value] = [], ...others] = Object.entries(filter) as [string, unknown][];
  if (others.length > 0) return undefined;
  if (key === 'locale') return (value as { $in?: string[] }).$in;
  if (key !== '$or' && key !== '$and') return undefined;
  const lists = (value as object[]).map(localesIn);
  if (!lists.every((list) => !!list)) return undefined;
  return key === '$or' ? lists.flat() : intersection(...lists);
}

function keyOf({ documentId, locale }: EntryRef): string {
  return `${documentId} ${locale}`;
}

const LABELS: Record<Permission, string> = {
  read: 'View status and records',
  configure: 'Change settings',
  resync: 'Resync and reconcile',
  review: 'Review guest articles and invite contributors',
  moderate: 'Moderate and answer comments, and see subscribers',
  schedule: 'Schedule posts, and release what is held',
};

const HEADING = 'AT Protocol';

type SectionHandler = (built: { section: { plugin: string }[] }) => void;

interface PermissionService {
  createPermissionsManager(options: object): { getQuery(): object | null };
  actionProvider: { registerMany(actions: object[]): Promise<unknown> };
  /** Strapi does not document it, so a later version may lack it. */
  sectionsBuilder?: { addHandler?(section: string, handler: SectionHandler): unknown };
}

/** Puts the plugin's actions on the page where roles are edited. */
export async function registerPermissions(strapi: Core.Strapi): Promise<void> {
  const service = strapi.service('admin::permission') as unknown as PermissionService;
  await service.actionProvider.registerMany(
    (Object.keys(PERMISSIONS) as Permission[]).map((uid) => ({
      section: 'plugins',
      pluginName: PLUGIN_ID,
      uid,
      displayName: LABELS[uid],
    })),
  );
  // The role editor makes its heading from `pluginName`, which is also part of each stored action.
  // So the name is replaced only in the layout that the editor is sent.
  service.sectionsBuilder?.addHandler?.('plugins', ({ section }) => {
    for (const item of section) if (item.plugin === PLUGIN_ID) item.plugin = HEADING;
  });
}

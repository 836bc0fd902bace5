import { createHash } from 'node:crypto';
import find from 'lodash/find';
import omit from 'lodash/omit';
import type { PublicationView, SettingsView } from '../../../../shared/contracts/panel/settings';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { getClientKind } from '../../atproto/oauth/client-metadata';
import { findSignInBlocker } from '../accounts/oauth';
import type { Core } from '../core';
import { ConflictError } from '../errors';
import type { AdminRequest } from '../http/routes';
import { configuredAccounts, getCredentialSources } from './account-setups';

export async function viewSettings({ core, ctx }: AdminRequest): Promise<SettingsView> {
  const { settings } = core;
  const { ownAddress } = core.network;
  const oauthBlocker = formatMessage(findSignInBlocker(ownAddress(), ctx) ?? null);
  const connections = [...configuredAccounts(settings)].map(([name, account]) => {
    const override = settings.panel.overrides[name] ?? {};
    return {
      name,
      oauthClient: oauthBlocker ? 'none' : getClientKind(ownAddress()),
      oauthBlocker,
      configured: { identifier: account.identifier, service: account.service },
      override,
      version: versionOf(override),
      hasPassword: !!account.appPassword,
      passwordSource: getCredentialSources(name).appPassword,
    };
  });
  const view = {
    connections,
    publications: settings.publications.map((item) => viewPublication(core, item)),
    locales: (await core.entries.appLocales()).map(({ code, name }) => ({ code, name })),
  } as SettingsView;
  for (const feature of core.features) feature.extendSettingsView?.(core, view);
  return view;
}

function viewPublication(core: Core, publication: PublicationSettings) {
  const { settings } = core;
  const { key } = publication;
  const isLocked = settings.locked.includes(key);
  // The form shows the stored settings, in which a broken mapping is still enabled.
  const stored = isLocked
    ? undefined
    : settings.panel.publications.find((item) => item.key === key);
  const { mappings, ...details } = stored ?? publication;

  return {
    isLocked,
    settings: details,
    version: versionOf(details),
    mappings: mappings.map((mapping) => ({
      settings: omit(mapping, 'transform'),
      version: versionOf(mapping),
      fault: formatMessage(
        find(settings.broken, { publication: key, contentType: mapping.contentType })?.reason ??
          null,
      ),
    })),
  } satisfies Partial<PublicationView>;
}

/**
 * Each connection, publication and mapping has its own version, so that admins who edit different
 * ones never conflict.
 */
function versionOf(item: object): string {
  return createHash('sha256').update(JSON.stringify(item)).digest('hex').slice(0, 16);
}

/**
 * Throws if `item` is not the version that the form has shown. A form without a `version` is for a
 * new item.
 */
export function assertVersion(
  thing: 'connection' | 'publication' | 'mapping',
  item: object | undefined,
  version?: string,
): void {
  if ((item && versionOf(item)) === version) return;
  const change = !item ? 'deleted' : version ? 'changed' : 'added';
  throw new ConflictError(msg(`settings.${change}Meanwhile`, { thing: msg(`settings.${thing}`) }));
}

// These are OAuth scopes, the permissions that an account grants, and not sync scopes.

import intersection from 'lodash/intersection';
import map from 'lodash/map';
import uniq from 'lodash/uniq';
import { PUBLICATION } from '../../../../shared/collections';
import { msg, type Message } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { allowsScope } from '../../atproto/oauth/scopes';
import type { Core } from '../core';
import { collect } from '../feature';
import { publicationsOf } from '../sync/bindings';
import type { RecordSource } from '../sync/source';

export const IMAGE_SCOPE = 'blob:image/*';
export const repoScope = (collection: string) => `repo:${collection}`;

const BASE_SCOPES = ['atproto', repoScope(PUBLICATION)];

/** Checks whether any setting could make the plugin ask for this scope. */
export function isSupportedScope(scope: string): boolean {
  return /^(atproto|repo:[\w.-]+|blob:[!-~]+)$/.test(scope);
}

/** An account with an app password misses no scope, since the password allows everything. */
export async function findMissingScopes(core: Core, account: string): Promise<string[]> {
  const granted = core.settings.panel.grants[account]?.scopes;
  return granted
    ? (await getNeededScopes(core, account)).filter((scope) => !allowsScope(granted, scope))
    : [];
}

export function describeMissingScopes(account: string, scopes: string[]): Message {
  return msg('accounts.missingScopes', { account, scopes });
}

/** Returns a message if the publication's account uses OAuth, and has not granted all of `scopes`. */
export function explainMissingScopes(
  { settings }: Pick<Core, 'settings'>,
  publication: string | null,
  scopes: string[],
): Message | undefined {
  const account = settings.publications.find(({ key }) => key === publication)?.account ?? '';
  const granted = settings.panel.grants[account]?.scopes;
  const missing = scopes.filter((scope) => scope && !allowsScope(granted, scope));
  return missing.length > 0 ? describeMissingScopes(account, missing) : undefined;
}

/** Lists the OAuth scopes that the settings and the queued work of an account call for now. */
export async function getNeededScopes(core: Core, account: string): Promise<string[]> {
  const publications = publicationsOf(core.settings, account);
  const scopes = [
    ...BASE_SCOPES,
    ...(await collect(core, (feature) => feature.oauthScopes?.(core, account))),
  ];
  if (publications.some(({ icon }) => icon)) scopes.push(IMAGE_SCOPE);

  for (const publication of publications) {
    const waiting = await core.outbox.count(publication.key);
    for (const source of core.scopes.sources().filter((item) => 'collections' in item)) {
      const isInUse =
        (source.isEnabled?.(publication) ?? true) ||
        !!waiting[source.name] ||
        (await core.records.reports.onNetwork(source.name, publication.key)) > 0;
      if (isInUse) scopes.push(...(await getSourceScopes(source, publication)));
    }
  }
  return uniq(scopes);
}

/**
 * Lists every scope that the settings could call for. A PDS caches this list, so switching an
 * option should not change it.
 */
export async function getDeclaredScopes(core: Core): Promise<string[]> {
  const { panel, publications } = core.settings;
  const granted = Object.values(panel.grants).flatMap(({ scopes }) => scopes);
  const scopes = [
    ...BASE_SCOPES,
    ...core.features.flatMap(({ declaredOAuthScopes }) => declaredOAuthScopes ?? []),
    IMAGE_SCOPE,
    ...granted.filter(isSupportedScope),
  ];

  for (const publication of publications) {
    for (const source of core.scopes.sources())
      scopes.push(...(await getSourceScopes(source, publication)));
  }
  for (const account of uniq(map(core.scopes.current(), 'account'))) {
    scopes.push(...(await collect(core, (feature) => feature.oauthScopes?.(core, account))));
  }
  return uniq(scopes);
}

/**
 * Keeps the keys of the publications for which the account has granted the source's collections.
 * The others wait, and hold up no other source.
 */
export async function filterGranted(
  core: Pick<Core, 'settings' | 'scopes'>,
  account: string,
  source: RecordSource,
  keys: string[],
): Promise<string[]> {
  const granted = core.settings.panel.grants[account]?.scopes;
  if (!granted || !source.collections) return keys;

  const allowed: string[] = [];
  for (const publication of await core.scopes.publications(account)) {
    const scopes = await getSourceScopes(source, publication);
    if (scopes.every((scope) => allowsScope(granted, scope))) allowed.push(publication.key);
  }
  return intersection(keys, allowed);
}

async function getSourceScopes(
  source: RecordSource,
  publication: PublicationSettings,
): Promise<string[]> {
  return ((await source.collections?.(publication)) ?? []).map(repoScope);
}

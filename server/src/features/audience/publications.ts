import { msg } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import type { Core } from '../../core/core';
import { blocked } from '../../core/errors';
import { selectPublication } from '../../core/sync/select';

export const DAY_MS = 24 * 60 * 60_000;
/** What can no longer be confirmed on the network is deleted after this long. */
export const RETENTION_MS = 30 * DAY_MS;

/** Lists the publications that have the audience on. */
export function listEnabled({ settings }: Pick<Core, 'settings'>): PublicationSettings[] {
  return settings.publications.filter(({ audience }) => audience?.enabled);
}

export function findEnabled(core: Pick<Core, 'settings'>, key: string) {
  return listEnabled(core).find((publication) => publication.key === key);
}

/** Selects the publication with `key`, or without one all that have the audience on. It throws if that leaves none. */
export function selectEnabled(core: Core, key?: string): PublicationSettings[] {
  if (key === undefined) {
    const all = listEnabled(core);
    if (all.length === 0) throw blocked(msg('audience.allOff'));
    return all;
  }
  const publication = selectPublication(core, key);
  if (!publication.audience?.enabled)
    throw blocked(msg('audience.off', { name: publication.name }));
  return [publication];
}

export function findOwnDid({ settings, scopes }: Pick<Core, 'settings' | 'scopes'>, key: string) {
  return scopes.findDid(settings.publications.find((item) => item.key === key)?.account ?? '');
}

export function needsApproval(publication?: PublicationSettings): boolean {
  return publication?.audience?.comments === 'approved';
}

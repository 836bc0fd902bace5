import type { Obstacle } from '../../../shared/contracts/panel/records';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { publicationSubject } from '../publishing/targets';
import type { Visit } from './visit';

/** Why entries of `contentType` are not reaching `publication`, if they are not. */
export async function obstacleOf(
  { context, access }: Visit,
  { key, account }: PublicationSettings,
  contentType: string,
): Promise<Obstacle | null> {
  const { settings, accounts, guards, states } = context;
  const obstacle = (kind: Obstacle['kind'], detail: string | null) => ({
    kind,
    detail: access.may('read') ? detail : null,
  });

  const broken = settings.broken.find(
    (item) => item.publication === key && item.contentType === contentType,
  );
  if (broken) return obstacle('settings', broken.reason);
  const fault = settings.accountSetups.find(({ name }) => name === account)?.fault;
  if (fault) return obstacle('unconfigured', fault);

  const row = await accounts.find(account);
  if (row?.state === 'paused') return obstacle('paused', row.reason);
  const guard = (await guards.all()).find(({ kind, name }) => kind === 'removals' && name === key);
  if (guard) return obstacle('paused', guard.reason);
  const [own] = await states.of([publicationSubject(key)]);
  if (own?.status === 'failed' && !own.cid) return obstacle('settings', own.lastError);
  return row?.state === 'retrying' ? obstacle('retrying', row.reason) : null;
}

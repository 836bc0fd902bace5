import type { Obstacle } from '../../../shared/contracts/panel/records';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { checkAccountHealth } from '../operations/health';
import { publicationSubject } from '../publishing/targets';
import type { Visit } from './visit';

/** Why entries of `contentType` are not reaching `publication`, if they are not. */
export async function obstacleOf(
  { context, access }: Visit,
  { key, account }: PublicationSettings,
  contentType: string,
): Promise<Obstacle | null> {
  const { settings, guards, states } = context;
  const obstacle = (kind: Obstacle['kind'], detail: string | null) => ({
    kind,
    detail: access.may('read') ? detail : null,
  });

  const broken = settings.broken.find(
    (item) => item.publication === key && item.contentType === contentType,
  );
  if (broken) return obstacle('settings', broken.reason);
  const setup = settings.accountSetups.find(({ name }) => name === account);
  if (!setup) return null;
  const { state, reason, stall } = await checkAccountHealth(context, setup);
  if (state === 'unconfigured' || state === 'paused') return obstacle(state, reason);

  const [guard] = await guards.pausing([key]);
  if (guard) return obstacle('paused', guard.reason);
  const [own] = await states.of([publicationSubject(key)]);
  if (own?.status === 'failed' && !own.cid) return obstacle('settings', own.lastError);
  if (stall) return obstacle('stalled', [stall, reason].filter(Boolean).join(' '));
  return state === 'retrying' ? obstacle('retrying', reason) : null;
}

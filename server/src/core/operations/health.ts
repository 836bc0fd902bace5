// The health route is public, so each query here reads a row or two, however large the archive.

import map from 'lodash/map';
import min from 'lodash/min';
import type { AccountStatus } from '../../../../shared/contracts/status';
import type { Health } from '../../../../shared/contracts/sync';
import { msg, sentences, type Message } from '../../../../shared/messages/message';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import type { AccountSetup } from '../settings/account-setups';
import { Quota } from '../sync/quota';
import { Priority } from '../sync/subject';
import { GuardTable } from './guards/guard-table';
import { findAddressGuard } from './guards/guards';

export interface AccountHealth extends Pick<AccountStatus, 'name' | 'state'> {
  reason: Message | null;
  /** The reasons of the guards that pause the account's scopes. */
  guardReasons: Message[];
  oldestPendingMs: number;
  /** It is set if the account has stalled, and says for how long. */
  stall?: Message;
}

export interface HealthReport {
  health: Health;
  oldestPendingSeconds: number;
  /** These include an account's errors that have not lasted long enough to change `health`. */
  reasons: Message[];
  accounts: AccountHealth[];
}

type HealthServices = Pick<Core, 'settings' | 'db' | 'outbox' | 'scopes' | 'accounts'>;

/** `annotate` may add to each reason, as the command line adds the command that confirms a guard. */
export async function checkHealth(
  core: HealthServices,
  annotate = (reason: Message) => reason,
): Promise<HealthReport> {
  const accounts = await Promise.all(
    core.settings.accountSetups.map((setup) => checkAccountHealth(core, setup)),
  );
  const reasons = accounts.flatMap(({ name, reason, stall, guardReasons }) => {
    if (!stall && !reason) return guardReasons.map(annotate);
    const own = sentences(stall, reason && annotate(reason));
    const named = msg('operations.accountReason', { account: name, reason: own });
    return [accounts.length > 1 ? named : own, ...guardReasons.map(annotate)];
  });
  const hasStalled = accounts.some(({ stall }) => stall);
  return {
    health: accounts.some(isPaused) ? 'paused' : hasStalled ? 'stalled' : 'ok',
    oldestPendingSeconds: Math.floor(Math.max(0, ...map(accounts, 'oldestPendingMs')) / 1000),
    reasons,
    accounts,
  };
}

export async function checkAccountHealth(
  core: HealthServices,
  { name, error }: AccountSetup,
): Promise<AccountHealth> {
  const { settings, outbox } = core;
  const accounts = new AccountTable(core.db);
  const row = await accounts.find(name);
  const blocker =
    core.accounts.deployment.startupBlocker() ??
    (error ? undefined : (await findAddressGuard(core, name))?.reason);
  const state = blocker ? 'paused' : error ? 'unconfigured' : (row?.state ?? 'connecting');
  const keys = map(core.scopes.current(name), 'key');
  const guardReasons = map(await new GuardTable(core.db).pausing(keys), 'reason');

  const findOldest = async (...priorities: number[]) =>
    min(await Promise.all(priorities.map((priority) => outbox.oldest(keys, priority))));
  const setupSince = await findOldest(Priority.search, Priority.publication);
  const editSince = await findOldest(Priority.removal, Priority.live, Priority.followUp);
  const bulkSince = await findOldest(
    Priority.related,
    Priority.backfill,
    Priority.uploads,
    Priority.last,
  );

  // Bulk work may take days. It has stalled only if it is neither moving nor waiting for its quota.
  const quota = new Quota(row?.quota);
  const movedAt = Math.max(row?.progressAt ?? 0, quota.renewedAt);
  const stuckSince = min([
    editSince,
    setupSince && !quota.isBlocked ? Math.max(setupSince, quota.state.blockedUntil) : undefined,
    bulkSince && !quota.resumesAt ? Math.max(bulkSince, movedAt) : undefined,
  ]);
  const stuckMs = Date.now() - (stuckSince ?? Infinity);
  const hasStalled =
    !isPaused({ state, guardReasons }) && stuckMs > settings.alerts.afterMinutes * 60_000;

  return {
    name,
    state,
    reason: blocker ?? error ?? row?.reason ?? null,
    guardReasons,
    oldestPendingMs: Math.max(
      0,
      Date.now() - (min([setupSince, editSince, bulkSince]) ?? Infinity),
    ),
    stall: hasStalled
      ? sentences(
          describeWait(stuckMs),
          !(await accounts.isLeased(name)) && msg('operations.noWorker'),
        )
      : undefined,
  };
}

function isPaused({ state, guardReasons }: Pick<AccountHealth, 'state' | 'guardReasons'>): boolean {
  return state === 'paused' || state === 'unconfigured' || guardReasons.length > 0;
}

function describeWait(waitMs: number): Message {
  const minutes = Math.floor(waitMs / 60_000);
  if (minutes < 2) return msg('operations.stalledSeconds', { count: Math.ceil(waitMs / 1000) });
  if (minutes < 120) return msg('operations.stalledMinutes', { count: minutes });
  return msg('operations.stalledHours', { count: Math.floor(minutes / 60) });
}

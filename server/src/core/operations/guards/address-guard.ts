/*
 * The address guard keeps a copy of the database from writing to the live site's repo. A staging
 * copy has the original's queue, sessions and often its credentials, so it would overwrite or
 * remove live records, and repeat writes that cannot be taken back. From the first boot on, each
 * account's row therefore stores in `home` the address of the deployment that owns the data: its
 * `server.url` and the location of its database. A server that finds another address there raises
 * the guard, and writes nothing for that account until a person confirms that this is the live
 * site. An import or a transfer raises the guard in its own transaction, since it replaces the
 * entries and leaves the address alone. The guard lists the irreversible writes ("posts") that came
 * with the data, as the other deployment may have sent them already. Confirming drops those unless
 * `sendPosts` is set, gives up the sessions that the other deployment may still use, queues the
 * entries again, and stores this address as the owner's. The guard lifts by itself when it turns
 * out that nothing foreign is queued: after a wrong `server.url` has been undone, or a harmless
 * backup has been restored.
 */

import difference from 'lodash/difference';
import differenceBy from 'lodash/differenceBy';
import map from 'lodash/map';
import pick from 'lodash/pick';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import { isStandaloneKey, toRecordOwner } from '../../../../../shared/record-owner';
import {
  describeChange,
  isSameAddress,
  type DeploymentAddress,
} from '../../../strapi/deployment-address';
import { AccountTable, type AccountRow } from '../../accounts/tables';
import type { Core } from '../../core';
import { collect, type QueuedPost } from '../../feature';
import { prepareSettings } from '../../settings/apply-settings';
import { PanelSettingsTable } from '../../settings/panel-settings-table';
import { entryOf, publicationsOf, subjectIn } from '../../sync/bindings';
import { Priority, subjectKey } from '../../sync/subject';
import { knownSubjects } from '../../sync/subject-pages';
import { requestSearch } from '../../sync/worker-sources';
import { queueRun, type RunPage } from '../runs';
import { GuardTable } from './guard-table';
import { guardRemovals } from './removal-guard';

/** The guard's stored `detail`. The address is that of the deployment which raised the guard. */
interface AddressDetail extends DeploymentAddress {
  /** The keys of the posts that were queued elsewhere. After an import, a review fills it in. */
  foreignPosts?: string[];
  /** An import stores the keys of the posts that were queued here before it. */
  ownPosts?: string[];
  /** It is true after an import of this deployment's own export. */
  isBackup?: boolean;
}

/** Two servers at different addresses raise the guard in turn every second, but warn once each. */
const lastWarnings = new WeakMap<Core, string>();

/** Call it in an import's transaction, so that no worker sees the new entries without the guard. */
export async function guardImport(core: Core, { isBackup = false } = {}): Promise<void> {
  for (const { name } of core.settings.accountSetups) {
    const ownPosts = difference(
      await listPostKeys(core, name),
      await listForeignPostKeys(core, name),
    );
    // The stored address comes first, since the import may run in another environment.
    const row = await new AccountTable(core.db).find(name);
    const address = (row && hasSignedInHere(row) && row.home) || core.accounts.deployment.address();
    await storeGuard(core, name, msg('guards.imported'), { ...address, ownPosts, isBackup });
  }
}

/** Checks that the account has signed in from this database, and not from its original. */
export function hasSignedInHere({ did, usedElsewhere }: AccountRow): boolean {
  return !!did && !usedElsewhere;
}

/**
 * Stores the address of each new account, and raises or lifts the guards. A server sets `isInUse`.
 * Without it a changed address raises no guard, because a command may reach the live database by
 * another host name, and must not pause the live site.
 */
export async function reviewAddresses(core: Core, { isInUse }: { isInUse: boolean }) {
  const { deployment } = core.accounts;
  const accounts = new AccountTable(core.db);
  const names = map(core.settings.accountSetups, 'name');
  let rows = await accounts.all();
  const missing = difference(names, map(rows, 'name'));
  for (const name of missing) await accounts.ensure(name);
  if (missing.length > 0) rows = await accounts.all();
  deployment.refresh(rows);

  // A new account inherits the others' address, because it may be given work that was queued there.
  const inherited = rows.find(({ home }) => home)?.home ?? deployment.address();
  for (const row of rows.filter(({ name }) => names.includes(name))) {
    // Storage version 1 stored the address only at a sign-in.
    const hasUnknownOrigin = !row.home && !row.did && !missing.includes(row.name);
    if (hasUnknownOrigin && (await listPostKeys(core, row.name)).length > 0)
      await pauseAccount(core, row.name, msg('guards.unknownOrigin'));
    if (!row.home) await accounts.update(row.name, { home: inherited });
    await reviewAccount(core, { ...row, home: row.home ?? inherited }, isInUse);
  }
  // A row that is missing under a running server means that the tables have been emptied.
  if (missing.length > 0 && isInUse) await prepareSettings(core);
}

async function reviewAccount(core: Core, row: AccountRow, isInUse: boolean): Promise<void> {
  const { deployment } = core.accounts;
  const accounts = new AccountTable(core.db);
  const { name, home } = row;
  const here = deployment.address();
  const hasMoved = !home || !isSameAddress(home, here);
  const detail = await findDetail(core, name);
  const isReviewed = detail?.foreignPosts && isSameAddress(detail, here);
  if (isReviewed || (!hasMoved && !detail)) return;
  if (await isUnused(core, row)) return claimData(core, name, here, null);

  if (hasMoved) {
    // Only the owner takes the lease, so a live lease means that it runs on this very database.
    if (!isInUse || (await accounts.isLeased(name))) return;
    // If the data is transferred back, this keeps its owner from taking it for its own backup.
    await accounts.update(name, { usedElsewhere: here });
    const reason = await deployment.describeMove(name);
    return reason && pauseAccount(core, name, reason);
  }
  if (!detail) return;
  if (detail.ownPosts && detail.isBackup) {
    return (await hasRevivedWrites(core, name, detail.ownPosts))
      ? pauseAccount(core, name, msg('guards.restored'), detail.ownPosts)
      : new GuardTable(core.db).lift('address', name);
  }
  if (detail.ownPosts) {
    await forgetReplacedEntries(core, name);
    return pauseAccount(core, name, msg('guards.imported'), detail.ownPosts);
  }

  // The data is back with its owner. With the same database, only `server.url` had been wrong.
  const queued = await listPostKeys(core, name);
  const ownPosts = detail.database === here.database ? (detail.foreignPosts ?? queued) : undefined;
  if (ownPosts && difference(queued, ownPosts).length === 0)
    return claimData(core, name, here, null);
  const change = describeChange(detail, here);
  await pauseAccount(core, name, msg('guards.usedElsewhere', { change }), ownPosts);
}

/** Raises the guard, and lists every queued post but `ownPosts` as foreign. */
async function pauseAccount(core: Core, name: string, cause: Message, ownPosts: string[] = []) {
  const wasActive = !!(await findDetail(core, name))?.foreignPosts;
  const foreignPosts = difference(await listPostKeys(core, name), ownPosts);
  await storeGuard(core, name, cause, { ...core.accounts.deployment.address(), foreignPosts });

  const reason = formatMessage(cause);
  const warning = `The account "${name}" is paused. ${reason}`;
  const isUnconfigured = core.settings.accountSetups.some(
    (setup) => setup.name === name && setup.error,
  );
  if (isUnconfigured || (wasActive && lastWarnings.get(core) === warning)) return;
  lastWarnings.set(core, warning);
  core.log.warn(warning);
  core.events.emit('atproto.paused', { account: name, ...toRecordOwner(null), reason });
}

export async function confirmAddress(core: Core, name: string, sendPosts = false): Promise<void> {
  const { settings } = core;
  const accounts = new AccountTable(core.db);
  const here = core.accounts.deployment.address();
  // The guard's address comes first, since a command may have another one than the server.
  const address = pick((await findDetail(core, name)) ?? here, 'serverUrl', 'database');
  const row = await accounts.find(name);
  const hasMoved = !!row?.home && !isSameAddress(row.home, address);
  if (!sendPosts) await dropPosts(core, name, await listForeignPostKeys(core, name));

  // The old deployment may still be using the session.
  if (hasMoved) await accounts.update(name, { session: null });
  const grant = settings.accountSetups.find((setup) => setup.name === name)?.grant;
  if (grant && grant.home !== JSON.stringify(address)) {
    const { sessions } = await core.accounts.oauth(name);
    await sessions.forget(grant.session);
  }

  await prepareSettings(core);
  await accounts.update(name, {
    knownCommit: null,
    progressAt: Date.now(),
    state: 'connecting',
    reason: null,
  });
  await requestSearch(core, map(publicationsOf(settings, name), 'key'));
  for (const scope of await core.scopes.all()) {
    if (scope.account === name) await guardRemovals(core, scope);
  }
  if (settings.enableAutoSync) await queueRun(core, 'reconcile', [], entriesToSend(core, name));
  await claimData(core, name, address, row?.usedElsewhere ?? (hasMoved ? here : null));
}

/** Yields the entries that confirming the guard queues. An unsent archive stays out. */
export async function* entriesToSend(core: Core, account: string): AsyncGenerator<RunPage> {
  const { entries, outbox, records, scopes } = core;
  for (const binding of scopes.bindings()) {
    const { scope, mapping } = binding;
    if (scope.account !== account) continue;
    for await (const subjects of knownSubjects(core, scope.key, mapping.model.uid)) {
      yield { subjects, priority: Priority.backfill };
    }
    const config = await scopes.configs.find(scope.key);
    const isBackfilled = config?.backfilled.includes(mapping.model.uid);
    for await (const page of entries.livePages(mapping)) {
      const ids = map(page, 'documentId');
      const live = ids.map((id) => subjectIn(binding, id));
      const unsent = differenceBy(live, await records.of(live), subjectKey);
      const marked = await outbox.marked(live);
      const subjects = unsent.filter((subject) => isBackfilled || marked.has(subjectKey(subject)));
      yield { subjects, priority: Priority.backfill };
    }
  }
}

/** Makes the deployment at `home` the owner of the account's data, and lifts the guard. */
async function claimData(
  { db, settings }: Pick<Core, 'db' | 'settings'>,
  name: string,
  home: DeploymentAddress,
  usedElsewhere: DeploymentAddress | null,
): Promise<void> {
  const accounts = new AccountTable(db);
  // Otherwise the next new account would inherit the old address from an unused row.
  for (const row of await accounts.all()) {
    const isInUse = settings.accountSetups.some((setup) => setup.name === row.name);
    if (!isInUse && !row.did) await accounts.update(row.name, { home });
  }
  await accounts.update(name, { home, usedElsewhere });
  await new GuardTable(db).lift('address', name);
}

/**
 * Deletes the sync states of the entries that an import has removed. Their records are then adopted
 * by the imported entries that have the same paths, and the rest are listed as orphans.
 */
async function forgetReplacedEntries(core: Core, account: string): Promise<void> {
  const { entries, outbox, records } = core;
  for (const { scope, mapping } of core.scopes.bindings()) {
    if (scope.account !== account || isStandaloneKey(scope.key)) continue;
    for await (const subjects of knownSubjects(core, scope.key, mapping.model.uid)) {
      const ids = subjects.map((subject) => entryOf(subject).documentId);
      const existing = await entries.existing(mapping.model, ids);
      // A missing entry that has a mark was deleted by an editor, so its record is to be removed.
      const marked = await outbox.marked(subjects);
      for (const subject of subjects) {
        const isGone = !existing.has(entryOf(subject).documentId);
        if (isGone && !marked.has(subjectKey(subject))) await records.forget(subject);
      }
    }
  }
  await new AccountTable(core.db).update(account, { knownCommit: null });
}

/** Checks whether a backup has brought back a post that had left the queue, or overdue work. */
async function hasRevivedWrites(core: Core, account: string, queuedBefore: string[]) {
  if (difference(await listPostKeys(core, account), queuedBefore).length > 0) return true;
  for (const feature of core.features) if (await feature.hasOverdueWork?.(core)) return true;
  return false;
}

/** A database in which the plugin has never had anything to do belongs to no deployment yet. */
async function isUnused({ db, scopes }: Pick<Core, 'db' | 'scopes'>, { did }: AccountRow) {
  return (
    !did &&
    (await scopes.configs.all()).length === 0 &&
    (await new PanelSettingsTable(db).revision()) === 0
  );
}

async function findDetail({ db }: Pick<Core, 'db'>, name: string) {
  const detail = (await new GuardTable(db).find('address', name))?.detail;
  return detail ? (JSON.parse(detail) as AddressDetail) : undefined;
}

function storeGuard(
  { db }: Pick<Core, 'db'>,
  name: string,
  reason: Message,
  detail: AddressDetail,
) {
  return new GuardTable(db).raise({
    kind: 'address',
    name,
    reason,
    detail: JSON.stringify(detail),
  });
}

/** Lists an account's queued writes that cannot be taken back. */
export async function listQueuedPosts(core: Core, account: string): Promise<QueuedPost[]> {
  const keys = map(await core.scopes.publications(account), 'key');
  return collect(core, (feature) => feature.queuedPosts?.(core, keys));
}

async function listPostKeys(core: Core, account: string): Promise<string[]> {
  return map(await listQueuedPosts(core, account), 'key');
}

/** Until a review has listed the foreign posts, every post not known to be ours counts as one. */
export async function listForeignPostKeys(core: Core, name: string): Promise<string[]> {
  const detail = await findDetail(core, name);
  if (!detail && !(await core.accounts.deployment.describeMove(name))) return [];
  return detail?.foreignPosts ?? difference(await listPostKeys(core, name), detail?.ownPosts ?? []);
}

/** A drop fails if the post's row changes at the same moment, so this loops until none is left. */
async function dropPosts(core: Core, account: string, keys: string[]): Promise<void> {
  const toDrop = new Set(keys);
  for (;;) {
    const left = (await listQueuedPosts(core, account)).filter(({ key }) => toDrop.has(key));
    if (left.length === 0) return;
    for (const post of left) await post.drop();
  }
}

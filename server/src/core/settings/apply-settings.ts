import isEqual from 'lodash/isEqual';
import map from 'lodash/map';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import type { MappingSettings, PublicationSettings } from '../../../../shared/settings/schema';
import { hashKey } from '../../convert/hash';
import { hasDateInPath } from '../../convert/mapping/path';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import { guardRenamedFields } from '../operations/guards/field-guard';
import { GuardTable } from '../operations/guards/guard-table';
import { guardRemovals } from '../operations/guards/removal-guard';
import { publicationReservation } from '../publications/source';
import { upgradeVerification } from '../publications/verification';
import { publicationsOf, publicationSubject } from '../sync/bindings';
import { markChanged } from '../sync/dependents';
import { clearLeftoverFailures } from '../sync/leftovers';
import { OWN_RECORD } from '../sync/scope-configs';
import { Priority } from '../sync/subject';
import { knownSubjects, markAttachedSubjects } from '../sync/subject-pages';

/**
 * Runs at a boot and at a save. It gives each publication its record key, so that the site can look
 * that up at once.
 */
export async function prepareSettings(core: Core): Promise<void> {
  const { settings, outbox } = core;
  const { configs } = core.scopes;
  for (const { name } of settings.accountSetups) await new AccountTable(core.db).ensure(name);
  await followRenames(core);
  await clearLeftoverFailures(core);
  for (const scope of core.scopes.standalone()) await configs.ensure(scope.key);

  for (const publication of settings.publications) {
    await configs.ensure(publication.key);
    const config = await configs.find(publication.key);
    await upgradeVerification(core, config);
    const subject = publicationSubject(publication.key);
    const [state] = await core.records.reserve(
      [publicationReservation(publication)],
      await core.records.of([subject]),
    );

    const isDone = state?.status === 'synced' || config?.purged.includes(OWN_RECORD);
    const isCurrent = isDone && isSame(config?.settings, asApplied(core, publication));
    if (!isCurrent && !(await outbox.isMarked(subject))) {
      await outbox.mark([subject], { priority: Priority.publication });
    }
  }
}

/**
 * Marks what changed settings affect. The account's new worker does this, and not each instance as
 * it boots, because during a rolling deployment the marks would go to a worker with the old
 * settings.
 */
export async function applySettings(core: Core, account: string): Promise<void> {
  const { settings, outbox } = core;
  const { configs } = core.scopes;
  const guards = new GuardTable(core.db);
  await retireRemoved(core, account);
  // The worker with the old settings may have stored more failures since the save.
  await clearLeftoverFailures(core);
  await new AccountTable(core.db).update(account, { settingsHash: settingsHashOf(core, account) });

  for (const publication of publicationsOf(settings, account)) {
    const { key } = publication;
    await applySigningKey(core, key);
    await guardRenamedFields(core, publication);
    const before = (await configs.find(key))?.settings;
    // Without automatic sync, changed mappings stay unapplied until it is turned on again.
    const mappings = settings.enableAutoSync
      ? asApplied(core, publication).mappings
      : (before?.mappings ?? []);
    const changed = changedTypes(before?.mappings ?? [], mappings);

    if (changed.length > 0 || (await guards.has(['removals'], key)))
      await guardRemovals(core, publication);
    const after = { ...publication, mappings };
    if (isSame(before, after)) continue;

    await outbox.mark([publicationSubject(key)], { priority: Priority.publication });
    for (const type of changed) await markKnownEntries(core, key, type);
    await configs.update(key, { settings: after });
  }

  for (const owner of core.scopes.standalone(account)) await guardRenamedFields(core, owner);
  for (const { scope, mapping, fingerprint } of settings.enableAutoSync
    ? core.scopes.standaloneBindings(account)
    : []) {
    const { key } = scope;

    const isChanged = (await configs.find(key))?.fingerprint !== fingerprint;
    if (isChanged || (await guards.has(['removals'], key))) await guardRemovals(core, scope);
    if (!isChanged) continue;
    await markKnownEntries(core, key, mapping.model.uid);
    await configs.update(key, { fingerprint });
  }
}

/** A publication's attached records may be signed, so they are marked when the signing key changes. */
async function applySigningKey(core: Core, publication: string) {
  const fingerprint = core.settings.signer?.key ?? null;
  if ((await core.scopes.configs.find(publication))?.fingerprint === fingerprint) return;
  await markAttachedSubjects(core, publication);
  await core.scopes.configs.update(publication, { fingerprint });
}

/** Lists the content types whose records may differ under the mappings `after`. */
export function changedTypes(before: MappingSettings[], after: MappingSettings[]): string[] {
  const oldOf = (type: string) => before.find(({ contentType }) => contentType === type);
  return after
    .filter((mapping) => mapping.enabled && !isSame(oldOf(mapping.contentType), mapping))
    .map(({ contentType }) => contentType);
}

/** The hash is equal for two processes that would write the same records for the account. */
export function settingsHashOf(core: Core, account: string): string {
  const own = publicationsOf(core.settings, account);
  const json = JSON.stringify([
    ...own.map((publication) => asApplied(core, publication)),
    ...map(core.scopes.standaloneBindings(account), 'fingerprint'),
    ...(core.settings.signer ? [core.settings.signer.key] : []),
  ]);
  return hashKey(json);
}

/**
 * Forgets the applied settings of a removed scope, so that it catches up with what it has missed if
 * it comes back.
 */
async function retireRemoved(core: Core, account: string) {
  const { configs } = core.scopes;
  for (const scope of await core.scopes.formerStandalone()) {
    if (scope.account === account) await configs.update(scope.key, { fingerprint: null });
  }
  for (const { key, settings: old } of await configs.all()) {
    if (old?.account !== account || old.mappings.length === 0) continue;
    if (core.settings.publications.some((publication) => publication.key === key)) continue;
    await configs.update(key, { settings: { ...old, mappings: [] } });
  }
}

/** Strapi moves entries to and from its default locale when a type's localization is switched. */
export async function followLocalization(core: Core, defaultLocale: string) {
  for (const { scope, mapping } of core.scopes.bindings()) {
    const { uid, localized } = mapping.model;
    const [slot, to] = localized ? ['', defaultLocale] : [defaultLocale, ''];
    const hasMoved = await core.records.renameSlot(
      { ...core.scopes.entrySubject(scope.key, uid, ''), slot },
      to,
    );
    for (const feature of hasMoved ? core.features : [])
      await feature.onSlotRenamed?.(
        core,
        { ...core.scopes.entrySubject(scope.key, uid, ''), slot },
        to,
      );
    if (hasMoved && core.settings.enableAutoSync) await markKnownEntries(core, scope.key, uid);
  }
}

/** Marks the entries that have a sync state. One that has never been sent waits for a resync. */
async function markKnownEntries(core: Core, key: string, uid: string) {
  for await (const page of knownSubjects(core, key, uid)) {
    await markChanged(core, page, Priority.backfill);
  }
}

/** Moves a site's rows to its new key. Otherwise each of its articles would be published a second time. */
async function followRenames(core: Core): Promise<void> {
  const { settings } = core;
  const { configs } = core.scopes;
  const stored = await configs.all();
  const applied = stored.flatMap((config) => config.settings ?? []);
  const lacks = (list: { key: string }[], { key }: PublicationSettings) =>
    !list.some((item) => item.key === key);

  for (const { key, url, account } of settings.publications.filter((item) => lacks(stored, item))) {
    const old = applied.find(
      (item) => item.url === url && item.account === account && lacks(settings.publications, item),
    );
    if (old) await configs.rename(old, key);
  }
}

/**
 * Adds to each mapping a fingerprint of what shapes its records but cannot be stored, such as a
 * function.
 */
export function asApplied(core: Core, publication: PublicationSettings) {
  const { signer } = core.settings;
  const mappings = publication.mappings.map((mapping) => {
    const { content, coverImage } = mapping.fields;
    const inputs = [
      mapping.transform,
      // The site's URL counts, because relative links are resolved against it.
      publication.url,
      (content ?? coverImage) && core.assets.library.publicUrl,
      ...(content ? Object.entries(core.settings.renderers) : []),
      ...(publication.timeZone && hasDateInPath(mapping) ? [publication.timeZone] : []),
      ...(mapping.sign && signer ? [signer.key] : []),
    ];
    return {
      ...mapping,
      fingerprint: hashKey(inputs.join('\n')),
    };
  });
  return { ...publication, mappings };
}

/** Compares two values as they are stored, where nothing is undefined and a date is text. */
function isSame(one: unknown, other: unknown): boolean {
  const asStored = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));
  return isEqual(asStored(one), asStored(other));
}

/**
 * Keeps a worker safe during a rolling deployment that changes a publication's key. Whichever
 * instance booted last has moved the publication's rows to its own key. The others stop writing,
 * since they would find no sync state and send everything a second time, and their marks are taken
 * over.
 */
export class KeyRenames {
  private readonly keys: string[];
  private lastWriterAt?: number;

  constructor(
    private readonly core: Core,
    private readonly account: string,
  ) {
    this.keys = map(publicationsOf(core.settings, account), 'key');
  }

  /** Resolves to a reason not to write while another instance has the rows under another key. */
  async blocker(): Promise<Message | undefined> {
    const { log } = this.core;
    const renamed = await this.core.scopes.configs.renamedKeys();
    const key = this.keys.find((own) => renamed.has(own));
    if (!key) return (this.lastWriterAt = undefined);

    const reason = msg('accounts.keyRenamed', { key, newKey: renamed.get(key) ?? '' });
    if (!this.lastWriterAt) log.warn(formatMessage(reason));
    if (!this.lastWriterAt || (await new AccountTable(this.core.db).isLeased(this.account)))
      this.lastWriterAt = Date.now();
    // The other instance has gone, as a command or a pod with the old settings does, so the rows
    // are moved back.
    if (Date.now() - this.lastWriterAt > this.core.clock.intervals.leaseMs)
      await prepareSettings(this.core);
    return reason;
  }

  async moveRowsFromOldKey(): Promise<void> {
    const { configs } = this.core.scopes;
    for (const [from, to] of await configs.renamedKeys()) {
      if (this.keys.includes(to)) await configs.moveRowsFromOldKey(from, to);
    }
  }
}

import compact from 'lodash/compact';
import difference from 'lodash/difference';
import find from 'lodash/find';
import map from 'lodash/map';
import some from 'lodash/some';
import sum from 'lodash/sum';
import sumBy from 'lodash/sumBy';
import type {
  AccountStatus,
  FormerPublication,
  MappingStatus,
  Overview,
  PublicationStatus,
} from '../../../../shared/contracts/status';
import type { SyncStatus } from '../../../../shared/contracts/sync';
import { formatMessage } from '../../../../shared/messages/format';
import type { Message } from '../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { describeMissingScopes, findMissingScopes } from '../accounts/oauth-scopes';
import { AccountTable } from '../accounts/tables';
import type { Core } from '../core';
import { filterVisible, type EntryVisibility } from '../http/visibility';
import { currentVerification } from '../publications/verification';
import { PUBLICATION_SOURCE, publicationSubject, SEARCH_SOURCE } from '../sync/bindings';
import { Quota } from '../sync/quota';
import type { SyncState } from '../sync/records';
import { isPurged, OWN_RECORD } from '../sync/scope-configs';
import { contentTypesOf } from '../sync/subject-pages';
import { createGuardFinder, listGuards } from './guards/guards';
import { checkHealth, type AccountHealth } from './health';
import { countImprovable } from './improvements';
import { listRuns } from './runs';

/** A report lists this many failures and warnings of each kind. */
export const REPORT_SAMPLES = 10;

type Summary = SyncStatus & Pick<Overview, 'enableAutoSync' | 'accounts' | 'publications'>;

/** Reads the counts and the health from the database, so every instance gives the same answer. */
export async function getSummary(
  core: Core,
  annotate?: (reason: Message) => Message,
): Promise<Summary> {
  const { settings } = core;
  // The marks are counted first, so that "nothing pending" never comes with counts from before the
  // last send.
  const pending = new Map<string, number>();
  for (const { key } of await core.scopes.all()) pending.set(key, await countPending(core, key));
  const publications = await Promise.all(
    settings.publications.map((item) =>
      describePublication(core, item, pending.get(item.key) ?? 0),
    ),
  );
  const { health, oldestPendingSeconds, ...checked } = await checkHealth(core, annotate);
  const accounts = await Promise.all(checked.accounts.map((item) => describeAccount(core, item)));

  const scopeErrors = accounts.flatMap(({ name, oauth }) =>
    oauth?.missingScopes.length ? describeMissingScopes(name, oauth.missingScopes) : [],
  );
  const reasons = compact([
    ...[...checked.reasons, ...scopeErrors].map((reason) => formatMessage(reason)),
    ...publications.map(({ state, reason }) => state === 'failed' && reason),
  ]);

  return {
    pending: sum([...pending.values()]),
    synced: sumBy(publications, 'synced') + (await countOtherRecords(core, 'synced')),
    failed: sumBy(publications, 'failed') + (await countOtherRecords(core, 'failed')),
    paused: health === 'paused',
    health,
    oldestPendingSeconds,
    ...(reasons.length > 0 && { reason: reasons.join(' ') }),
    enableAutoSync: settings.enableAutoSync,
    accounts,
    publications,
  };
}

/** Adds the slower details to the summary, for the panel and the command line. */
export async function getReport(core: Core, visibility: EntryVisibility): Promise<Overview> {
  const { settings, scopes } = core;
  const { reports } = core.records;
  const failed: SyncState[] = [];
  for (const source of scopes.entrySources()) {
    const keys = map(scopes.current(), 'key').filter((key) => source.ownsScope(key));
    failed.push(...(await reports.latestFailures(source.name, keys, REPORT_SAMPLES)));
  }
  const failures = await filterVisible(core, visibility, failed);
  const warned = await filterVisible(
    core,
    visibility,
    await reports.latestWarned(map(settings.publications, 'key'), REPORT_SAMPLES),
  );
  const mappings = await Promise.all(
    (await scopes.publications()).map((item) => describeMappings(core, item)),
  );

  // The features add the rest of the report's fields.
  const report = {
    ...(await getSummary(core)),
    ...(await countRecords(core)),
    improvable: await countImprovable(core),
    formerPublications: await listFormerPublications(core),
    mappings: mappings.flat(),
    runs: await listRuns(core),
    guards: await listGuards(core),
    failures: failures.flatMap(({ lastError }) => formatMessage(lastError) ?? []),
    warnings: warned.flatMap(({ warnings }) => warnings.map((warning) => formatMessage(warning))),
  } as Overview;
  for (const feature of core.features) await feature.extendReport?.(core, report, visibility);
  return report;
}

/** A search of the repo counts only while nothing else is pending, to show that work remains. */
async function countPending({ outbox }: Pick<Core, 'outbox'>, key: string): Promise<number> {
  const { [SEARCH_SOURCE]: searches = 0, ...others } = await outbox.count(key);
  return sum(Object.values(others)) || searches;
}

/** Counts the records that the publications' own counts leave out: standalone and attached ones. */
async function countOtherRecords({ settings, scopes, records }: Core, status: 'synced' | 'failed') {
  const count = (source: string, key: string) => records.reports.count(source, key, status);
  const attached = scopes.attachedSources().filter(({ isSilent }) => !isSilent);
  const counts = await Promise.all([
    ...scopes.standaloneBindings().map(({ source, scope }) => count(source, scope.key)),
    ...settings.publications.flatMap(({ key }) => attached.map(({ name }) => count(name, key))),
  ]);
  return sum(counts);
}

async function countRecords({ scopes, records: { reports } }: Pick<Core, 'scopes' | 'records'>) {
  const counts = { records: 0, failedButPublic: 0 };
  for (const { key } of await scopes.all()) {
    counts.records += await reports.surelyOnNetwork(scopes.sourceOf(key), key, '');
    counts.failedButPublic += await reports.countFailedButPublic(scopes.sourceOf(key), key);
  }
  return counts;
}

async function describeAccount(
  core: Core,
  { name, state, reason }: AccountHealth,
): Promise<AccountStatus> {
  const row = await new AccountTable(core.db).find(name);
  const grant = core.settings.accountSetups.find((setup) => setup.name === name)?.grant;
  const guard = reason && (await createGuardFinder(core))(reason);
  return {
    name,
    state,
    reason: formatMessage(reason),
    ...(guard && { guard }),
    handle: row?.handle ?? null,
    did: row?.did ?? null,
    pds: row?.pds ?? null,
    oauth: grant
      ? {
          isShortLived: grant.isShortLived,
          scopes: grant.scopes,
          missingScopes: await findMissingScopes(core, name),
        }
      : null,
    quota: new Quota(row?.quota).state.windows.map(({ kind, limit, remaining, resetAt }) =>
      Date.now() < resetAt
        ? {
            kind,
            limit,
            remaining: Math.max(0, remaining),
            resetAt: new Date(resetAt).toISOString(),
          }
        : { kind, limit, remaining: limit, resetAt: null },
    ),
  };
}

async function describePublication(
  core: Core,
  publication: PublicationSettings,
  pending: number,
): Promise<PublicationStatus> {
  const { scopes, records } = core;
  const { key, name, url, account } = publication;
  const source = scopes.sourceOf(key);
  const wasPurged = (await scopes.configs.find(key))?.purged.includes(OWN_RECORD);
  const [own] = await records.of([publicationSubject(key)]);

  return {
    key,
    name,
    url,
    account,
    uri: (await scopes.locateNow(publication))?.uri ?? null,
    state: wasPurged ? 'purged' : !own || own.status === 'absent' ? 'pending' : own.status,
    reason: formatMessage(own?.lastError ?? null),
    pending,
    records: await records.reports.surelyOnNetwork(source, key, ''),
    synced: await records.reports.count(source, key, 'synced'),
    failed: await records.reports.count(source, key, 'failed'),
    contentTypes: scopes
      .bindings()
      .filter(({ scope }) => scope === publication)
      .map(({ mapping: { model } }) => ({ uid: model.uid, displayName: model.displayName })),
    verification: await currentVerification(core, publication),
  };
}

/** Lists the publications that have left the settings, but still have their record. */
async function listFormerPublications({ settings, outbox, scopes, records }: Core) {
  const former: FormerPublication[] = [];
  for (const publication of difference(await scopes.publications(), settings.publications)) {
    const { key, name, url } = publication;
    const [own] = await records.of([publicationSubject(key)]);
    if (!own?.uri || !own.cid || own.drift === 'missing') continue;
    former.push({
      ...{ key, name, url, uri: own.uri },
      records: await records.reports.surelyOnNetwork(scopes.sourceOf(key), key, ''),
      isBeingRemoved: PUBLICATION_SOURCE in (await outbox.count(key)),
      hasAccess: await scopes.hasAccess(publication),
    });
  }
  return former;
}

/** A mapping that is gone from the settings stays listed for as long as it has records. */
async function describeMappings(core: Core, publication: PublicationSettings) {
  const { settings, entries, scopes } = core;
  const { reports } = core.records;
  const { key } = publication;
  const config = await scopes.configs.find(key);
  const current = settings.publications.includes(publication) ? publication.mappings : [];
  const statuses: MappingStatus[] = [];

  for (const contentType of await contentTypesOf(core, publication)) {
    const records = await reports.surelyOnNetwork(scopes.sourceOf(key), key, `${contentType}/`);
    const mapped = current.find((mapping) => mapping.contentType === contentType);
    if (!mapped && records === 0) continue;

    const binding = scopes.bindings().find(({ mapping }) => mapping.settings === mapped);
    const model = entries.getModel(contentType);
    statuses.push({
      publication: key,
      contentType,
      displayName: model?.displayName ?? contentType,
      isSingleType: model?.isSingle ?? false,
      state: await getMappingState(core, key, contentType),
      reason: formatMessage(
        find(settings.broken, { publication: key, contentType })?.reason ?? null,
      ),
      records,
      unsent: binding ? Math.max(0, (await entries.countLive(binding.mapping)) - records) : 0,
      backfilled: !!config?.backfilled.includes(contentType),
    });
  }
  return statuses;
}

export async function getMappingState(
  { settings, scopes }: Pick<Core, 'settings' | 'scopes'>,
  key: string,
  contentType: string,
): Promise<MappingStatus['state']> {
  if (isPurged(await scopes.configs.find(key), contentType)) return 'purged';
  if (scopes.findBinding(scopes.entrySubject(key, contentType, ''))) return 'enabled';
  if (some(settings.broken, { publication: key, contentType })) return 'broken';
  return some(find(settings.publications, { key })?.mappings, { contentType })
    ? 'disabled'
    : 'removed';
}

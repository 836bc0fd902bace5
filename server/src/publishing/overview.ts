import sumBy from 'lodash/sumBy';
import type { AccountStatus, Overview, PublicationStatus } from '../../../shared/contracts/status';
import type { PublicationSettings } from '../../../shared/settings/schema';
import type { AccountSetup } from '../settings/read-settings';
import type { PublishingContext } from './context';
import { sharedUrlWarnings } from './shared-urls';
import { DOCUMENT_SOURCE, publicationSubject } from './targets';

const SHOWN = 10;

/** How everything stands. Every instance gives the same answer, since it is all in the database. */
export async function overview(context: PublishingContext): Promise<Omit<Overview, 'warnings'>> {
  const { settings, states } = context;
  const publications = await Promise.all(
    settings.publications.map((item) => describePublication(context, item)),
  );
  const accounts = await Promise.all(
    settings.accountSetups.map((setup) => describeAccount(context, setup)),
  );
  const keys = publications.map(({ key }) => key);
  const failures = await states.latestFailures(DOCUMENT_SOURCE, keys, SHOWN);

  const reasons = [
    ...accounts.map(
      ({ name, reason }) => reason && (accounts.length > 1 ? `${name}: ${reason}` : reason),
    ),
    ...publications.map(({ state, reason }) => state === 'failed' && reason),
  ].filter(Boolean);

  return {
    pending: sumBy(publications, 'pending'),
    synced: sumBy(publications, 'synced'),
    failed: sumBy(publications, 'failed'),
    paused: accounts.some(({ state }) => state === 'paused' || state === 'unconfigured'),
    ...(reasons.length > 0 && { reason: reasons.join(' ') }),
    enableAutoSync: settings.enableAutoSync,
    accounts,
    publications,
    failures: failures.flatMap(({ lastError }) => lastError ?? []),
  };
}

export async function latestWarnings(context: PublishingContext): Promise<string[]> {
  const { publications } = context.settings;
  const keys = publications.map(({ key }) => key);
  const warned = await context.states.latestWarned(keys, SHOWN);
  const shared = await Promise.all(
    publications.map((item) => sharedUrlWarnings(context, item, SHOWN)),
  );
  return [...shared.flat(), ...warned.flatMap(({ warnings }) => warnings)];
}

async function describeAccount(
  { accounts }: PublishingContext,
  setup: AccountSetup,
): Promise<AccountStatus> {
  const row = await accounts.find(setup.name);
  return {
    name: setup.name,
    state: setup.fault ? 'unconfigured' : (row?.state ?? 'connecting'),
    reason: setup.fault ?? row?.reason ?? null,
    handle: row?.handle ?? null,
    did: row?.did ?? null,
    pds: row?.pds ?? null,
  };
}

async function describePublication(
  { outbox, states, directory, targets }: PublishingContext,
  publication: PublicationSettings,
): Promise<PublicationStatus> {
  const { key, name, url, account } = publication;
  // Marks first, so that "nothing pending" never comes with counts from before the last send.
  const pending = await outbox.count(key);
  const [own] = await states.of([publicationSubject(key)]);

  return {
    key,
    name,
    url,
    account,
    uri: (await directory.locateNow(publication))?.uri ?? null,
    state: !own || own.status === 'absent' ? 'pending' : own.status,
    reason: own?.lastError ?? null,
    pending,
    synced: await states.count(DOCUMENT_SOURCE, key, 'synced'),
    failed: await states.count(DOCUMENT_SOURCE, key, 'failed'),
    contentTypes: targets()
      .filter((target) => target.publication === publication)
      .map(({ mapping: { model } }) => ({ uid: model.uid, displayName: model.displayName })),
  };
}

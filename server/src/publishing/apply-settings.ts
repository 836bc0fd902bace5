import { createHash } from 'node:crypto';
import isEqual from 'lodash/isEqual';
import type { PublicationSettings } from '../../../shared/settings/schema';
import { Priority } from '../sync/outbox';
import type { PublishingContext } from './context';
import { publicationReservation } from './publication-source';
import { DOCUMENT_SOURCE, entrySubject, publicationSubject } from './targets';

/** At every boot: gives each publication its key, so that it can be looked up before it is written. */
export async function preparePublications(context: PublishingContext): Promise<void> {
  const { settings, configs, states, outbox } = context;
  await followRenames(context);
  const applied = await configs.all();

  for (const publication of settings.publications) {
    const subject = publicationSubject(publication.key);
    const [state] = await states.reserve(
      [publicationReservation(publication)],
      await states.of([subject]),
    );
    const isCurrent =
      state?.status === 'synced' &&
      applied.some((old) => isSame(old, asApplied(context, publication)));
    if (!isCurrent && !(await outbox.isMarked(subject))) {
      await outbox.mark([subject], { priority: Priority.publication });
    }
  }
}

/**
 * Marks what changed settings affect. The account's new writer does this, and not each instance
 * as it boots, because during a deployment the marks would go to a writer with the old settings.
 */
export async function applySettings(context: PublishingContext, account: string): Promise<void> {
  const { settings, configs, outbox } = context;
  const applied = await configs.all();

  for (const publication of settings.publications.filter((item) => item.account === account)) {
    const before = applied.find(({ key }) => key === publication.key);
    // Without automatic sync, changed mappings stay unapplied until it is turned on again.
    const mappings = settings.enableAutoSync
      ? asApplied(context, publication).mappings
      : (before?.mappings ?? []);
    const after = { ...publication, mappings };
    if (isSame(before, after)) continue;

    await outbox.mark([publicationSubject(publication.key)], { priority: Priority.publication });
    for (const mapping of mappings) {
      const old = before?.mappings.find(({ contentType }) => contentType === mapping.contentType);
      if (mapping.enabled && !isSame(old, mapping)) {
        await markKnownEntries(context, publication.key, mapping.contentType);
      }
    }
    await configs.save(after);
  }
}

/** Strapi moves entries to and from its default locale when a type's localization is switched. */
export async function followLocalization(context: PublishingContext, defaultLocale: string) {
  for (const { publication, mapping } of context.targets()) {
    const { uid, localized } = mapping.model;
    const [slot, to] = localized ? ['', defaultLocale] : [defaultLocale, ''];
    const hasMoved = await context.states.renameSlot(
      { ...entrySubject(publication.key, uid, ''), slot },
      to,
    );
    if (hasMoved && context.settings.enableAutoSync)
      await markKnownEntries(context, publication.key, uid);
  }
}

/** Entries that we have never seen are left for a resync. */
async function markKnownEntries({ states, outbox }: PublishingContext, key: string, uid: string) {
  for await (const page of states.subjectPages(DOCUMENT_SOURCE, key, `${uid}/`)) {
    await outbox.mark(page, { priority: Priority.backfill });
  }
}

/** A new key for the same site would otherwise publish each of its articles a second time. */
async function followRenames({ settings, configs }: PublishingContext): Promise<void> {
  const applied = await configs.all();
  const lacks = (list: PublicationSettings[], { key }: PublicationSettings) =>
    !list.some((item) => item.key === key);

  for (const { key, url, account } of settings.publications.filter((item) =>
    lacks(applied, item),
  )) {
    const old = applied.find(
      (item) => item.url === url && item.account === account && lacks(settings.publications, item),
    );
    if (old) await configs.rename(old, key);
  }
}

/** Each mapping gets a fingerprint of what shapes its documents, but cannot be stored with it. */
function asApplied({ settings, library }: PublishingContext, publication: PublicationSettings) {
  const mappings = publication.mappings.map((mapping) => {
    const { content, coverImage } = mapping.fields;
    const inputs = [
      mapping.transform,
      (content ?? coverImage) && library.publicUrl,
      ...(content ? Object.entries(settings.renderers) : []),
    ];
    return {
      ...mapping,
      fingerprint: createHash('sha256').update(inputs.join('\n')).digest('hex'),
    };
  });
  return { ...publication, mappings };
}

/** Compares as stored, where nothing is undefined and a date is text. */
function isSame(stored: unknown, current: unknown): boolean {
  return isEqual(stored, JSON.parse(JSON.stringify(current)));
}

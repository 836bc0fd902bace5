import map from 'lodash/map';
import type {
  EntryState,
  EntryStatus,
  EntryStatuses,
} from '../../../shared/contracts/panel/records';
import type { PublicationSettings } from '../../../shared/settings/schema';
import type { Entry } from '../mapping/model';
import { baseSelection } from '../mapping/selection';
import type { PublishingContext } from '../publishing/context';
import { EntryHolds } from '../publishing/entry-holds';
import { entryName, entrySubject, targetsOf } from '../publishing/targets';
import { slotOf } from '../publishing/wanted-document';
import { timingOf } from '../schedule/view';
import { isPurged } from '../storage/publication-configs';
import type { SubmissionRow } from '../storage/submissions';
import type { SyncState } from '../sync/states';
import { subjectKey } from '../sync/subject';
import { readingTitles } from './admin-sight';
import { obstacleOf } from './obstacles';
import { judgePublishing } from './publishing-rights';
import { recordDescriber } from './record-details';
import type { Visit } from './visit';

export interface EntryQuery {
  contentType: string;
  documentIds: string[];
  /** Ignored unless the content type is localized. */
  locale?: string;
}

interface Facts {
  state?: SyncState;
  isMarked: boolean;
  isExcluded: boolean;
  isPublished: boolean;
  /** It is published, and the mapping lets it through. */
  isLive: boolean;
  /** A hold keeps what is published from being sent. */
  kept?: 'held' | 'withheld';
}

/** The publications that editors of `contentType` should hear of. */
export function publicationsMapping({ settings }: PublishingContext, contentType: string) {
  return settings.publications.filter(
    ({ key, mappings }) =>
      mappings.some((mapping) => mapping.contentType === contentType && mapping.enabled) ||
      settings.broken.some((item) => item.publication === key && item.contentType === contentType),
  );
}

/** How one locale of some entries stands. It takes no permission but to read them. */
export async function entryStatuses(visit: Visit, query: EntryQuery): Promise<EntryStatuses> {
  const { context, access } = visit;
  const { contentType } = query;
  const { enableAutoSync } = context.settings;
  const publications = publicationsMapping(context, contentType);
  const model = context.getModel(contentType);
  if (!model || publications.length === 0 || !access.where({ action: 'read', contentType })) {
    return { enableAutoSync, publications: [], entries: [] };
  }

  const locale = (model.localized && query.locale) || null;
  const refer = (documentId: string) => ({ contentType, documentId, locale });
  const mayRead = await access.judge({ action: 'read', contentType }, query.documentIds);
  const ids = query.documentIds.filter((id) => mayRead(refer(id)));
  const mayReadTitle = await access.judge(readingTitles(context, contentType), ids);
  const { mayPublish, mayPublishEveryLocale } = await judgePublishing(visit, model, ids);
  const excluded = await context.exclusions.among(contentType, ids);
  const imports = await context.submissions.importedAs(contentType, ids);
  const describe = await recordDescriber(context);
  const holds = await EntryHolds.of(
    context.holds,
    ids.map((id) => ({ subject: entryName(contentType, id) })),
  );
  const standings = await Promise.all(
    publications.map((item) =>
      standingIn(context, item, { contentType, ids, locale, excluded, holds }),
    ),
  );

  const entries = ids.map((documentId) => {
    const imported = imports.find(({ entryId }) => entryId === documentId);
    if (imported) return guestStatus(documentId, imported, publications);
    const records = standings.map((standingOf) => {
      const { stored, ...standing } = standingOf(documentId);
      // Reasons and warnings quote the title.
      const hidden = !mayReadTitle(refer(documentId)) && { reason: null, warnings: [] };
      return { ...describe(stored), ...hidden, ...standing };
    });
    const mayPublishThis = mayPublish(refer(documentId));
    const mayExclude = mayPublishThis && mayPublishEveryLocale(documentId);
    // Publishing again would retry it too.
    const mayRetry = mayPublishThis && enableAutoSync && map(records, 'state').includes('failed');
    const isExcluded = excluded.includes(documentId);
    const hold = holds.waitingOn(entryName(contentType, documentId));
    return {
      documentId,
      isExcluded,
      mayExclude,
      mayResync: mayRetry || access.may('resync'),
      hold: hold ? { id: hold.key, publication: hold.publication, ...timingOf(hold) } : null,
      records,
    };
  });

  const described = publications.map(async (publication) => ({
    key: publication.key,
    name: publication.name,
    obstacle: await obstacleOf(visit, publication, contentType),
  }));
  return { enableAutoSync, publications: await Promise.all(described), entries };
}

function guestStatus(
  documentId: string,
  row: SubmissionRow,
  publications: PublicationSettings[],
): EntryStatus {
  const details = {
    uri: row.cid && row.uri,
    recordUrl: null,
    reason: null,
    warnings: row.entryNote ? [row.entryNote] : [],
  };
  const records = publications.map(({ key }) => ({
    publication: key,
    state: 'guest' as const,
    ...details,
  }));
  return { documentId, isExcluded: true, mayExclude: false, mayResync: false, hold: null, records };
}

async function standingIn(
  context: PublishingContext,
  publication: PublicationSettings,
  scope: {
    contentType: string;
    ids: string[];
    locale: string | null;
    excluded: string[];
    holds: EntryHolds;
  },
) {
  const { outbox, states, entries, configs } = context;
  const { contentType, ids, excluded, holds } = scope;
  const { key } = publication;
  const slot = scope.locale ?? '';
  const { mapping } =
    targetsOf(context, contentType).find((item) => item.publication === publication) ?? {};
  const isOff = !mapping || isPurged(await configs.find(key), contentType);

  // Marks first: the worker stores its results before it clears them.
  const subjects = ids.map((id) => entrySubject(key, contentType, id));
  const marked = await outbox.marked(subjects);
  const known = await states.of(subjects);
  const published = mapping ? await entries.addresses(mapping, ids) : [];
  const live = mapping ? await entries.live(mapping, ids, baseSelection()) : [];

  return (documentId: string) => {
    const place = entrySubject(key, contentType, documentId);
    const subject = subjectKey(place);
    const isThis = (entry: Entry) => entry.documentId === documentId && slotOf(entry) === slot;
    const stored = known.find((state) => subjectKey(state) === subject && state.slot === slot);
    const isWithheld = live.some((entry) => isThis(entry) && holds.isWithheld(place, entry));
    const facts: Facts = {
      state: stored,
      isMarked: marked.has(subject),
      isExcluded: excluded.includes(documentId),
      isPublished: published.some(isThis),
      isLive: live.some(isThis),
      kept: holds.isHeld(place) ? 'held' : isWithheld ? 'withheld' : undefined,
    };
    return { publication: key, state: isOff ? ('off' as const) : stateOf(facts), stored };
  };
}

function stateOf({ state, isMarked, isExcluded, isPublished, isLive, kept }: Facts): EntryState {
  if (isLive) {
    if (kept) return kept;
    if (isMarked) return 'pending';
    return !state || state.status === 'absent' ? 'unsent' : state.status;
  }
  if (state?.cid) return isMarked ? 'removing' : 'unsent';
  if (isExcluded) return 'excluded';
  return isPublished ? 'filtered' : 'draft';
}

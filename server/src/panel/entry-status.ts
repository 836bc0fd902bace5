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
import { entrySubject, targetsOf } from '../publishing/targets';
import { slotOf } from '../publishing/wanted-document';
import { isPurged } from '../storage/publication-configs';
import type { SubmissionRow } from '../storage/submissions';
import type { SyncState } from '../sync/states';
import { subjectKey } from '../sync/subject';
import { readingTitles } from './admin-sight';
import { obstacleOf } from './obstacles';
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
  const locales = await context.entries.locales(model, ids);
  const mayPublish = await access.judge(publishing(context, contentType), ids);
  const excluded = await context.exclusions.among(contentType, ids);
  const imports = await context.submissions.importedAs(contentType, ids);
  const describe = await recordDescriber(context);
  const standings = await Promise.all(
    publications.map((item) => standingIn(context, item, { contentType, ids, locale, excluded })),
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
    // An exclusion holds for every locale.
    const mayExclude =
      mayPublishThis &&
      locales.every((row) => row.documentId !== documentId || mayPublish({ contentType, ...row }));
    // Publishing again would retry it too.
    const mayRetry = mayPublishThis && enableAutoSync && map(records, 'state').includes('failed');
    const isExcluded = excluded.includes(documentId);
    return {
      documentId,
      isExcluded,
      mayExclude,
      mayResync: mayRetry || access.may('resync'),
      hold: null,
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

/** Without Draft & Publish, saving is publishing. */
export function publishing({ getModel }: PublishingContext, contentType: string) {
  const action = getModel(contentType)?.draftAndPublish ? 'publish' : 'update';
  return { action, contentType } as const;
}

async function standingIn(
  context: PublishingContext,
  publication: PublicationSettings,
  scope: { contentType: string; ids: string[]; locale: string | null; excluded: string[] },
) {
  const { outbox, states, entries, configs } = context;
  const { contentType, ids, excluded } = scope;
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
    const subject = subjectKey(entrySubject(key, contentType, documentId));
    const isThis = (entry: Entry) => entry.documentId === documentId && slotOf(entry) === slot;
    const stored = known.find((state) => subjectKey(state) === subject && state.slot === slot);
    const facts = {
      state: stored,
      isMarked: marked.has(subject),
      isExcluded: excluded.includes(documentId),
      isPublished: published.some(isThis),
      isLive: live.some(isThis),
    };
    return { publication: key, state: isOff ? ('off' as const) : stateOf(facts), stored };
  };
}

function stateOf({ state, isMarked, isExcluded, isPublished, isLive }: Facts): EntryState {
  if (isLive) {
    if (isMarked) return 'pending';
    return !state || state.status === 'absent' ? 'unsent' : state.status;
  }
  if (state?.cid) return isMarked ? 'removing' : 'unsent';
  if (isExcluded) return 'excluded';
  return isPublished ? 'filtered' : 'draft';
}

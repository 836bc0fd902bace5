import type { PublishingContext } from '../publishing/context';
import { withoutDeleted } from '../publishing/receipts';
import {
  DOCUMENT_SOURCE,
  describeOwner,
  entrySource,
  outletsOf,
  subjectIn,
  type Owner,
} from '../publishing/targets';
import { slotOf } from '../publishing/wanted-document';
import { isPurged } from '../storage/publication-configs';
import { slotKey } from '../sync/states';
import { subjectKey } from '../sync/subject';
import { knownEntries } from './entry-pages';

const MOST_RECORDS = 50;
const LARGEST_SHARE = 1 / 5;

/**
 * Pauses a publication that is about to lose many records, and unpauses one that no longer is.
 * With `ifUnqueued`, removals that are queued already have been agreed to, unless a guard stands.
 */
export async function guardRemovals(
  context: PublishingContext,
  publication: Owner,
  { ifUnqueued = false } = {},
): Promise<void> {
  const { guards, reports, events, log } = context;
  const { key, name, account } = publication;
  const stands = await guards.has(['removals'], key);
  const total = await reports.onNetwork(entrySource(key), key);
  const byEditors = stands || !ifUnqueued;
  const removals = total > MOST_RECORDS ? await countRemovals(context, key, { byEditors }) : 0;
  if (removals <= MOST_RECORDS || removals <= total * LARGEST_SHARE)
    return guards.lift('removals', key);

  const things = entrySource(key) === DOCUMENT_SOURCE ? 'documents' : 'records';
  const reason = `"${name}" is paused, because ${removals} of its ${total} ${things} would be removed. If that is a mistake, restore the settings or the entries. If not, confirm the removal.`;
  await guards.raise({ kind: 'removals', name: key, reason, detail: null });
  if (stands) return;
  log.warn(reason);
  events.emit('atproto.paused', { account, ...describeOwner(key), reason });
}

/** Less those that are queued, or queued `byEditors`, which are no accident. */
async function countRemovals(
  context: PublishingContext,
  key: string,
  queued: { byEditors: boolean },
) {
  const { outbox, states, configs } = context;
  const config = await configs.find(key);
  let count = 0;

  for (const target of outletsOf(context)) {
    const { uid } = target.mapping.model;
    if (target.publication.key !== key || isPurged(config, uid)) continue;

    for await (const { subjects, live } of knownEntries(context, target)) {
      const kept = new Set(
        live.map((entry) =>
          slotKey({ ...subjectIn(target, entry.documentId), slot: slotOf(entry) }),
        ),
      );
      const marked = await outbox.marked(subjects, queued);
      const leaving = (await states.of(subjects)).filter(
        (state) => state.cid && !kept.has(slotKey(state)) && !marked.has(subjectKey(state)),
      );
      count += (await withoutDeleted(context, key, leaving)).length;
    }
  }
  return count;
}

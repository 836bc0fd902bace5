import type { Paged, Paging } from '../../../shared/contracts/paging';
import type {
  HoldRow,
  ScheduleSummary,
  TimingPreview,
  TimingQuery,
} from '../../../shared/contracts/panel/schedule';
import type { HeldWrite } from '../../../shared/contracts/schedule';
import { TITLE_LIMIT } from '../../../shared/text-limit';
import { forbidden } from '../publishing/refusal';
import { targetsOf } from '../publishing/targets';
import { titleOf } from '../publishing/wanted-document';
import { describeRecurrence } from '../schedule/recurrence/describe';
import { readPhrase } from '../schedule/recurrence/phrase';
import { SHOWN_OCCURRENCES, readRule, upcoming } from '../schedule/recurring';
import { isoOf, namingField, readFuture } from '../schedule/timing';
import { listHolds } from '../schedule/view';
import type { HoldQuery } from '../storage/holds';
import { readingTitles } from './admin-sight';
import { publishing } from './entry-status';
import type { Visit } from './visit';

type Held =
  { kind: 'entry'; contentType: string; documentId: string } | { kind: 'post' | 'record' };

export async function summarize({ context, access }: Visit): Promise<ScheduleSummary> {
  return {
    publications: context.settings.publications.map(({ key, name }) => ({ key, name })),
    failed: await context.holds.countFailed(),
    mayHoldRecords: access.may('configure'),
  };
}

export async function listHoldRows(
  visit: Visit,
  query: HoldQuery & Paging,
): Promise<Paged<HoldRow>> {
  const page = await listHolds(visit.context, query);
  const results: HoldRow[] = [];
  for (const held of page.results) {
    const title = held.kind === 'entry' ? await titleFor(visit, held) : null;
    // An entry's reason quotes its title.
    const hidden = held.kind === 'entry' && title === null && held.status === 'failed';
    const mayChange = await hasRightTo(visit, held);
    results.push({ ...held, ...(hidden && { reason: null }), title, mayChange });
  }
  return { ...page, results };
}

export async function previewTiming(
  { context }: Visit,
  query: TimingQuery,
): Promise<TimingPreview> {
  const now = await context.clock.now();
  const { timezone } = query;
  const read =
    'phrase' in query ? namingField(() => readPhrase(query.phrase, { timezone, now })) : query;
  if ('at' in read) return { at: isoOf(readFuture(read.at, timezone, now)) };
  const recurrence = readRule(read);
  const next = [...upcoming(recurrence, now, SHOWN_OCCURRENCES)];
  return { recurrence, description: describeRecurrence(recurrence), next };
}

export async function checkRightTo(visit: Visit, held: Held): Promise<void> {
  if (await hasRightTo(visit, held)) return;
  throw forbidden(
    held.kind === 'entry'
      ? 'You may not publish every locale of this entry.'
      : 'Writing any record takes the permission to change settings.',
  );
}

/** A hold covers every locale. */
async function hasRightTo({ context, access }: Visit, held: Held): Promise<boolean> {
  if (held.kind !== 'entry') return held.kind === 'post' || access.may('configure');
  const { contentType, documentId } = held;
  const model = context.getModel(contentType);
  // So that what was held of a content type since removed can be cleared away.
  if (!model) return access.may('configure');
  const mayPublish = await access.judge(publishing(context, contentType), [documentId]);
  const locales = await context.entries.locales(model, [documentId]);
  return [{ documentId, locale: null }, ...locales].every((row) =>
    mayPublish({ contentType, ...row }),
  );
}

async function titleFor(
  { context, access }: Visit,
  { contentType, documentId }: HeldWrite & { kind: 'entry' },
): Promise<string | null> {
  const [target] = targetsOf(context, contentType);
  if (!target) return null;
  const mayRead = await access.judge(readingTitles(context, contentType), [documentId]);
  const readable = (await context.entries.recent(target.mapping, { documentId }, 100)).filter(
    ({ locale }) => mayRead({ contentType, documentId, locale }),
  );
  const home = await context.defaultLocale();
  const entry = readable.find(({ locale }) => locale === home) ?? readable[0];
  return entry ? titleOf(entry, target, TITLE_LIMIT) : null;
}

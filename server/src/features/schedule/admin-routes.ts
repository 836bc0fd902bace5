import groupBy from 'lodash/groupBy';
import map from 'lodash/map';
import { z } from 'zod';
import type { Paged, Paging } from '../../../../shared/contracts/paging';
import type {
  EntryHoldEdit,
  EntryHoldEnd,
  EntryId,
  ExpectedFields,
  HoldRow,
  ScheduleSummary,
  TimingPreview,
  TimingQuery,
} from '../../../../shared/contracts/panel/schedule';
import type { HeldWrite } from '../../../../shared/contracts/schedule';
import type { PostEmbed } from '../../../../shared/contracts/schedule';
import { msg } from '../../../../shared/messages/message';
import { TITLE_LIMIT } from '../../../../shared/text-limit';
import type { Core } from '../../core/core';
import { ConflictError, forbidden } from '../../core/errors';
import { identifyingText as name, nothing } from '../../core/http/input';
import { adminRoute, type AdminRequest } from '../../core/http/routes';
import {
  checkPublishing,
  NOT_EVERY_LOCALE,
  publishing,
  readingTitles,
} from '../../core/http/visibility';
import { forecast } from '../../core/operations/forecast';
import { entryName, subjectIn } from '../../core/sync/bindings';
import type { EntryRef } from '../../strapi/entries';
import { documentBindings, getDocumentTitle } from '../documents';
import { findWaitingHold } from './entry-holds';
import { cancelHold, createHold, getHeldWrite, listHeldWrites, updateHold } from './held-writes';
import { describeRecurrence } from './recurrence/describe';
import { parsePhrase } from './recurrence/phrase';
import * as recurring from './recurring';
import { releaseByHand } from './release';
import * as schemas from './schemas';
import { HoldTable, type HoldQuery } from './tables';
import { parseFutureTime, toIso, withFieldErrors } from './timing';

const HOLD_CONTROLS = { release: releaseByHand, cancel: cancelHold };
const RECURRING_CONTROLS = {
  pause: recurring.pauseRecurring,
  resume: recurring.resumeRecurring,
  cancel: recurring.cancelRecurring,
};

const entry = { contentType: name, documentId: name };
const holdControl = { control: z.enum(['release', 'cancel']) };
const localized = { locale: z.string().max(100).optional() };
const phrase = z.strictObject({ phrase: z.string().max(1_000), timezone: name, ...localized });
const idempotent = {
  // A webhook's secret is derived from this key, so the key must be too long to guess.
  idempotencyKey: z
    .string()
    .regex(/^[0-9a-f]{32}$/, 'Expected 32 random hex digits')
    .optional(),
};
const withExpected = { expected: z.record(z.string(), z.unknown()).optional() };

const newHold = z.discriminatedUnion('kind', [
  schemas.holdKinds.entry.extend(idempotent),
  schemas.holdKinds.post.extend(idempotent),
  schemas.holdKinds.record.extend(idempotent),
]);
const holdEdit = schemas.holdChanges.extend({ ...idempotent, ...withExpected });
const holdEnd = schemas.id.extend({ ...holdControl, ...withExpected });
const entryHoldEdit = schemas.timing.extend({
  ...{ ...entry, ...idempotent, ...withExpected },
  id: name.optional(),
});
const entryHoldEnd = holdEnd.extend({ ...entry, id: name.optional() });
const exceptionEdit = schemas.id.extend({
  exception: schemas.exception,
  expected: schemas.exception.nullish(),
});
const timeChangeEdit = schemas.id.extend({
  from: z.iso.date('Expected a date, such as "2030-05-01"'),
  time: name.nullable(),
  expected: name.nullish(),
});

async function checkMayChangeHold(request: AdminRequest, id: string): Promise<void> {
  await checkMayChange(request, await getHeldWrite(request.core, id));
}

/** A file in the media library may be private, and a post would show it to everyone. */
async function checkMayUseFiles({ core, access }: AdminRequest, { images = [], card }: PostEmbed) {
  for (const source of access.mayReadMedia() ? [] : [...images, card?.image]) {
    if (source && 'file' in source && (await core.assets.library.find(source.file)))
      throw forbidden(msg('schedule.mayNotReadMedia'));
  }
}

export const scheduleAdminRoutes = [
  adminRoute('GET /schedule', 'schedule', nothing, getSummary),
  adminRoute(
    'POST /schedule/preview',
    'entry',
    phrase.or(schemas.recurrence.extend(localized)),
    previewTiming,
  ),

  adminRoute('GET /schedule/writes', 'schedule', schemas.holdFilter, listHoldRows),
  adminRoute('POST /schedule/writes', 'schedule', newHold, async (request, options) => {
    await checkMayChange(request, options);
    if (options.kind === 'post') await checkMayUseFiles(request, options);
    return createHold(request.core, options);
  }),
  adminRoute('PUT /schedule/writes/:id', 'schedule', holdEdit, async (request, changes) => {
    await checkMayChangeHold(request, changes.id);
    await checkMayUseFiles(request, changes);
    return updateHold(request.core, changes);
  }),
  adminRoute(
    'POST /schedule/writes/:id/:control',
    'schedule',
    holdEnd,
    async (request, { id, control, expected }) => {
      await checkMayChangeHold(request, id);
      return HOLD_CONTROLS[control](request.core, id, { expected });
    },
  ),

  adminRoute('GET /schedule/recurring', 'schedule', schemas.recurringFilter, ({ core }, filter) =>
    recurring.listRecurring(core, filter),
  ),
  adminRoute(
    'POST /schedule/recurring',
    'schedule',
    schemas.recurringOptions.extend(idempotent),
    ({ core }, options) => recurring.createRecurring(core, options),
  ),
  adminRoute(
    'PUT /schedule/recurring/:id',
    'schedule',
    schemas.recurringChanges.extend(withExpected),
    ({ core }, changes) => recurring.updateRecurring(core, changes),
  ),
  adminRoute('PUT /schedule/recurring/:id/exception', 'schedule', exceptionEdit, ({ core }, edit) =>
    recurring.setException(core, edit),
  ),
  adminRoute(
    'PUT /schedule/recurring/:id/time-change',
    'schedule',
    timeChangeEdit,
    ({ core }, edit) => recurring.setTimeChange(core, edit),
  ),
  adminRoute(
    'POST /schedule/recurring/:id/:control',
    'schedule',
    schemas.id.extend({ control: z.enum(['pause', 'resume', 'cancel']) }),
    ({ core }, { id, control }) => RECURRING_CONTROLS[control](core, id),
  ),

  // Whoever may publish an entry may hold it, without any of the plugin's permissions.
  adminRoute('PUT /entries/hold', 'entry', entryHoldEdit, holdEntry),
  adminRoute('POST /entries/hold/:control', 'entry', entryHoldEnd, (request, input) =>
    controlEntryHold(request, input, HOLD_CONTROLS[input.control]),
  ),
];

type HeldEntry = EntryId & { kind: 'entry' };
type Held = HeldEntry | { kind: 'post' | 'record' };

const MAX_LOCALES = 100;

async function getSummary({ core, access }: AdminRequest): Promise<ScheduleSummary> {
  return {
    publications: core.settings.publications.map(({ key, name }) => ({ key, name })),
    failed: await new HoldTable(core.db).countFailed(),
    mayHoldRecords: access.may('configure'),
  };
}

async function listHoldRows(
  request: AdminRequest,
  query: HoldQuery & Paging,
): Promise<Paged<HoldRow>> {
  const page = await listHeldWrites(request.core, query);
  const titles = await findTitles(request, page.results);
  const changeable = await filterChangeable(request, page.results);
  const results = page.results.map((held) => {
    const title = titles.get(held) ?? null;
    // The reason of a failed entry quotes its title, which this admin may not be allowed to read.
    const isReasonHidden = held.kind === 'entry' && title === null && held.status === 'failed';
    return {
      ...held,
      ...(isReasonHidden && { reason: null }),
      title,
      mayChange: changeable.includes(held),
    };
  });
  return { ...page, results };
}

async function previewTiming(request: AdminRequest, query: TimingQuery): Promise<TimingPreview> {
  if (!mayScheduleAnything(request)) throw forbidden(msg('schedule.mayNotSchedule'));
  const now = await request.core.clock.now();
  const { timezone } = query;
  const parsed =
    'phrase' in query
      ? withFieldErrors(() => parsePhrase(query.phrase, { timezone, now, locale: query.locale }))
      : query;
  if ('at' in parsed) {
    const time = parseFutureTime(parsed.at, timezone, now);
    return { at: toIso(time), isDue: time <= now };
  }
  const recurrence = recurring.validateRecurrence(parsed);
  const next = [...recurring.requireOccurrences(recurrence, now, recurring.SHOWN_OCCURRENCES)];
  return { recurrence, description: describeRecurrence(recurrence), next };
}

/** Whoever may publish an entry may hold it until a time, with no permission of the plugin's. */
function mayScheduleAnything({ core, access }: AdminRequest): boolean {
  const { publications, mappers } = core.settings;
  const mappings = [...publications.flatMap(({ mappings }) => mappings), ...mappers];
  return (
    access.may('schedule') ||
    mappings.some(({ contentType }) => access.where(publishing(core, contentType)))
  );
}

async function checkMayChange(request: AdminRequest, held: Held): Promise<void> {
  if ((await filterChangeable(request, [held])).length > 0) return;
  throw forbidden(held.kind === 'entry' ? NOT_EVERY_LOCALE : msg('schedule.mayNotWriteRecords'));
}

function groupEntriesByType(all: Held[]): [string, HeldEntry[]][] {
  const entries = all.filter((held) => held.kind === 'entry');
  return Object.entries(groupBy(entries, 'contentType'));
}

async function filterChangeable(request: AdminRequest, all: Held[]): Promise<Held[]> {
  const mayConfigure = request.access.may('configure');
  const changeable = all.filter(
    ({ kind }) => kind === 'post' || (kind === 'record' && mayConfigure),
  );
  for (const [contentType, entries] of groupEntriesByType(all)) {
    const model = request.core.entries.getModel(contentType);
    const rights = model && (await checkPublishing(request, model, map(entries, 'documentId')));
    // An admin who may change settings can clear the holds of a content type that has been removed.
    changeable.push(
      ...entries.filter(
        ({ documentId }) => rights?.mayPublishEveryLocale(documentId) ?? mayConfigure,
      ),
    );
  }
  return changeable;
}

/** Finds the titles of the held entries that the admin may read, in the default locale if possible. */
async function findTitles(
  { core, access }: AdminRequest,
  all: Held[],
): Promise<Map<Held, string | null>> {
  const titles = new Map<Held, string | null>();
  for (const [contentType, entries] of groupEntriesByType(all)) {
    const [binding] = documentBindings(core, contentType);
    const ids = map(entries, 'documentId');
    const mayRead = await access.check(readingTitles(core, contentType), ids);
    if (!binding) {
      for (const held of entries) titles.set(held, await findMappedLabel(core, held, mayRead));
      continue;
    }
    const rows = await core.entries.recent(
      binding.mapping,
      { documentId: ids },
      ids.length * MAX_LOCALES,
    );
    const defaultLocale = await core.entries.defaultLocale();
    for (const held of entries) {
      const readable = rows.filter(
        ({ documentId, locale }) => documentId === held.documentId && mayRead({ ...held, locale }),
      );
      const entry = readable.find(({ locale }) => locale === defaultLocale) ?? readable[0];
      if (entry) titles.set(held, getDocumentTitle(entry, binding, TITLE_LIMIT));
    }
  }
  return titles;
}

/** An entry that only a mapper sends has no title, so it goes by its label in messages. */
async function findMappedLabel(
  core: Core,
  held: HeldEntry,
  mayRead: (entry: EntryRef) => boolean,
): Promise<string | null> {
  const subjects = core.scopes
    .bindings(held.contentType)
    .map((binding) => subjectIn(binding, held.documentId));
  const after = core.entries.getModel(held.contentType)?.draftAndPublish ? 'publish' : 'resync';
  const found = await forecast(core, subjects, { after });
  return (
    found.find(({ slot }) => mayRead({ ...held, locale: slot || null }))?.wanted?.label ?? null
  );
}

/** Holds an entry in all publications, or reschedules the hold that it has. */
async function holdEntry(request: AdminRequest, input: EntryHoldEdit): Promise<HeldWrite> {
  const { id, at = null, timezone, trigger = null, idempotencyKey, expected } = input;
  const hold = await findChangeableHold(request, input);
  if (id && id !== hold?.key) {
    throw new ConflictError(msg('schedule.holdEnded'));
  }
  // A form for a new hold must not overwrite one that somebody else has made meanwhile.
  const isNew = !hold || (!id && !!idempotencyKey);
  return isNew
    ? createHold(request.core, { ...input, kind: 'entry' })
    : updateHold(request.core, { id: hold.key, at, timezone, trigger, idempotencyKey, expected });
}

async function controlEntryHold(
  request: AdminRequest,
  { id, expected, ...entry }: EntryHoldEnd,
  control: (core: Core, id: string, expected: ExpectedFields) => Promise<HeldWrite>,
): Promise<HeldWrite> {
  const hold = await findChangeableHold(request, entry);
  if (!hold) throw new ConflictError(msg('schedule.notHeld'));
  if (id && id !== hold.key) {
    throw new ConflictError(msg('schedule.holdReplaced'));
  }
  return control(request.core, hold.key, { expected });
}

async function findChangeableHold(request: AdminRequest, { contentType, documentId }: EntryId) {
  await checkMayChange(request, { kind: 'entry', contentType, documentId });
  return findWaitingHold(request.core.db, entryName(contentType, documentId));
}

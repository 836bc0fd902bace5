// These functions create, edit and list recurring posts. recurring-job.ts posts their occurrences.

import isEqual from 'lodash/isEqual';
import isUndefined from 'lodash/isUndefined';
import omitBy from 'lodash/omitBy';
import partition from 'lodash/partition';
import pick from 'lodash/pick';
import { POST } from '../../../../shared/collections';
import { toPaged, type Paged, type Paging } from '../../../../shared/contracts/paging';
import type {
  ExceptionEdit,
  NewRecurring,
  RecurringEdit,
  TimeChangeEdit,
} from '../../../../shared/contracts/panel/schedule';
import type {
  Recurrence,
  RecurringChanges,
  RecurringOptions,
  RecurringPost,
} from '../../../../shared/contracts/schedule';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { isPublicUrl } from '../../atproto/guarded-fetch';
import { explainMissingScopes, repoScope } from '../../core/accounts/oauth-scopes';
import type { Core } from '../../core/core';
import { badField, ConflictError, notFound } from '../../core/errors';
import { selectOnlyPublication, selectPublication } from '../../core/sync/select';
import type { Database } from '../../strapi/database';
import { checkNoLostUpdate, createRowKey, retryUpdate } from './conflicts';
import { requireDid } from './hold';
import { composeHeldPost, parsePostText } from './post-content';
import { describeRecurrence } from './recurrence/describe';
import {
  findLatestOccurrence,
  findMovedIntoPast,
  occurrencesAfter,
  Timetable,
} from './recurrence/occurrences';
import { parseRecurrence } from './recurrence/parse';
import {
  HoldTable,
  RecurringPostTable,
  type RecurringContent,
  type RecurringQuery,
  type RecurringRow,
} from './tables';
import { toIso, withFieldErrors } from './timing';

export const SHOWN_OCCURRENCES = 5;
const SERIES_FIELDS = ['rrule', 'start', 'timezone'] as const;
const RULE_FIELDS = [...SERIES_FIELDS, 'timeChanges', 'exceptions'] as const;

type FullRecurrence = Required<Recurrence>;
type RowChanges = Partial<RecurringRow>;

export async function createRecurring(core: Core, options: NewRecurring): Promise<RecurringPost> {
  const table = new RecurringPostTable(core.db);
  const key = createRowKey(options.idempotencyKey);
  const single = options.idempotencyKey && (await new HoldTable(core.db).find(key));
  if (single && single.status !== 'cancelled')
    throw new ConflictError(msg('schedule.savedAsSingle'));

  const publication = selectOnlyPublication(core, options.publication);
  const now = await core.clock.now();
  const rule = validateRecurrence(options);
  const row: RecurringRow = {
    ...{ key, revision: 0, publication: publication.key, status: 'active', rule },
    ...{ ...startAt(rule, now), fireCount: 0, madeAt: now },
    content: await prepareContent(core, publication.account, options),
  };
  await requireDid(core, publication);
  const stored = (await table.insert(row)) ?? row;
  if (!options.idempotencyKey || isSameRequest(stored, row))
    return toRecurringPost(core, stored, now);

  // The form was edited after an attempt whose reply was lost. The edit wins if the row is unchanged.
  const replaced = stored.revision === 0 && (await table.update(stored, row));
  if (!replaced) throw new ConflictError(msg('schedule.earlierTryPosted'));
  return toRecurringPost(core, replaced, now);
}

function isSameRequest(stored: RecurringRow, row: RecurringRow): boolean {
  return (
    stored.publication === row.publication &&
    stored.status === row.status &&
    isEqual(toEditableFields(stored), toEditableFields(row))
  );
}

export async function getRecurring(core: Core, id: string): Promise<RecurringPost> {
  return toRecurringPost(core, await requireRow(core.db, id), await core.clock.now());
}

export async function listRecurring(
  core: Core,
  { page, pageSize, ...query }: RecurringQuery & Paging,
): Promise<Paged<RecurringPost>> {
  const { rows, total } = await new RecurringPostTable(core.db).list(query, { page, pageSize });
  const now = await core.clock.now();
  const results = rows.map((row) => toRecurringPost(core, row, now));
  return toPaged(results, total, { page, pageSize });
}

export function updateRecurring(core: Core, { expected, ...changes }: RecurringEdit) {
  const given = omitBy(changes, isUndefined) as RecurringChanges;
  return changeRecurring(core, changes.id, async (row, now) => {
    const { text, contentUrl, langs } = row.content;
    const isReworded = 'text' in given || 'contentUrl' in given;
    const kept = isReworded ? {} : { text: text ?? undefined, contentUrl: contentUrl ?? undefined };
    const { account } = selectPublication(core, row.publication);
    const content = await prepareContent(core, account, { langs, ...kept, ...given });

    const edited = { ...row.rule, ...pick(given, RULE_FIELDS) };
    const rule = isEqual(edited, row.rule) ? row.rule : validateRecurrence(edited);
    checkNoLostUpdate(expected, toEditableFields(row), toEditableFields({ rule, content }));
    return { content, ...applyRule(row, rule, now) };
  });
}

/** Replaces the exception of one occurrence, and keeps the others. An empty exception removes it. */
export function setException(core: Core, { id, exception, expected }: ExceptionEdit) {
  const { on: occurrence, ...changes } = exception;
  return changeRecurring(core, id, async (row, now) => {
    const on = toOccurrenceKey(row.rule, occurrence);
    const date = on.slice(0, 10);
    if (await new HoldTable(core.db).hasOccurrence(row.key, on)) {
      throw new ConflictError(msg('schedule.occurrencePosted', { date }));
    }

    const [[stored = null], others] = partition(row.rule.exceptions, { on });
    const added = Object.values(changes).some(Boolean) ? [{ on, ...changes }] : [];
    const rule = validateRecurrence({ ...row.rule, exceptions: [...others, ...added] });
    const next = rule.exceptions.find((item) => item.on === on) ?? null;
    checkNoLostUpdate({ exception: expected }, { exception: stored }, { exception: next });
    if (next && !next.skip && new Timetable(rule).toSlot(next).at <= now) {
      throw badField('exceptions', msg('schedule.movedIntoPast', { date }));
    }
    return applyRule(row, rule, now);
  });
}

/** An occurrence may be named by its date alone, but its exception is stored under its key. */
function toOccurrenceKey(rule: Recurrence, on: string): string {
  return validateRecurrence({ ...rule, exceptions: [{ on, skip: true }] }).exceptions[0]?.on ?? on;
}

/** Replaces the time change that starts on one day, and keeps the others. A `time` of null removes it. */
export function setTimeChange(core: Core, { id, from, time, expected }: TimeChangeEdit) {
  const findTime = ({ timeChanges }: FullRecurrence) => ({
    time: timeChanges.find((item) => item.from === from)?.time ?? null,
  });
  return changeRecurring(core, id, (row, now) => {
    const others = row.rule.timeChanges.filter((item) => item.from !== from);
    const timeChanges = time === null ? others : [...others, { from, time }];
    const rule = validateRecurrence({ ...row.rule, timeChanges });
    checkNoLostUpdate({ time: expected }, findTime(row.rule), findTime(rule));
    return applyRule(row, rule, now);
  });
}

export function pauseRecurring(core: Core, id: string) {
  return changeRecurring(core, id, ({ status }) => {
    if (status === 'ended') throw new ConflictError(msg('schedule.ended'));
    return { status: 'paused' };
  });
}

/** The occurrences that fell due during the pause are not posted. */
export function resumeRecurring(core: Core, id: string) {
  return changeRecurring(core, id, ({ status, rule }, now) => {
    if (status === 'active') return {};
    if (!hasOccurrenceAfter(rule, now)) throw new ConflictError(msg('schedule.ruleRunOut'));
    return { status: 'active', ...startAt(rule, now) };
  });
}

export function cancelRecurring(core: Core, id: string) {
  return changeRecurring(core, id, () => ({ status: 'cancelled', reason: null }));
}

async function changeRecurring(
  core: Core,
  id: string,
  getChanges: (row: RecurringRow, now: number) => RowChanges | Promise<RowChanges>,
): Promise<RecurringPost> {
  const now = await core.clock.now();
  const changed = await retryUpdate(async () => {
    const row = await requireRow(core.db, id);
    if (row.status === 'cancelled') throw new ConflictError(msg('schedule.cancelled'));
    return new RecurringPostTable(core.db).update(row, await getChanges(row, now));
  });
  return toRecurringPost(core, changed, now);
}

async function requireRow(db: Database, id: string): Promise<RecurringRow> {
  const row = await new RecurringPostTable(db).find(id);
  if (!row) throw notFound(msg('schedule.unknownRecurring', { id }));
  return row;
}

/** Returns the changes to a row that is given `rule`. A paused post stays paused under any rule. */
function applyRule(row: RecurringRow, rule: FullRecurrence, now: number): RowChanges {
  if (isEqual(rule, row.rule)) return {};
  const isPaused = row.status === 'paused';
  // The new rule's past occurrences were never missed, but one that is due right now is still posted.
  const due = row.status === 'active' && findLatestOccurrence(row.rule, row.doneUntil, now);
  const from = due ? Date.parse(due.at) - 1 : now;
  if (SERIES_FIELDS.every((field) => rule[field] === row.rule[field])) {
    const moved = findMovedIntoPast(row.rule, rule, now);
    if (moved) {
      const field = isEqual(row.rule.exceptions, rule.exceptions) ? 'timeChanges' : 'exceptions';
      throw badField(field, msg('schedule.movedIntoPast', { date: moved.slice(0, 10) }));
    }
    // Skipping the last occurrence ends the series, and is no error.
    if (!hasOccurrenceAfter(rule, from)) {
      return { rule, status: isPaused ? 'paused' : 'ended', nextAt: null };
    }
  }
  return { rule, status: isPaused ? 'paused' : 'active', ...startAt(rule, from) };
}

function startAt(rule: FullRecurrence, time: number) {
  const [next] = requireOccurrences(rule, time, 1);
  return { doneUntil: time, nextAt: Date.parse(next.at), attempts: 0, reason: null };
}

/** Lists up to `count` occurrences after `time`, and throws if there are none. */
export function requireOccurrences(rule: FullRecurrence, time: number, count: number) {
  const [first, ...rest] = occurrencesAfter(rule, time, count);
  if (first) return [first, ...rest] as const;
  throw badField('rrule', msg('schedule.noFutureOccurrence'));
}

function hasOccurrenceAfter(rule: FullRecurrence, time: number): boolean {
  return occurrencesAfter(rule, time, 1).length > 0;
}

/** Parses a rule and the texts of its exceptions, and throws the validation error of a bad field. */
export function validateRecurrence(recurrence: Recurrence): FullRecurrence {
  const rule = withFieldErrors(() => parseRecurrence(pick(recurrence, RULE_FIELDS)));
  const exceptions = rule.exceptions.map(({ text, ...exception }) =>
    text === undefined ? exception : { ...exception, text: parsePostText(text, 'exceptions') },
  );
  return { ...rule, exceptions };
}

async function prepareContent(
  core: Core,
  account: string,
  { text, contentUrl, ...options }: Pick<RecurringOptions, 'text' | 'contentUrl' | 'langs'>,
): Promise<RecurringContent> {
  if ((text === undefined) === (contentUrl === undefined)) {
    throw badField('text', msg('schedule.textOrContentUrl'));
  }
  const langs = options.langs ?? [await core.entries.defaultLocale()];
  if (text === undefined) {
    return { text: null, contentUrl: parseContentUrl(core, contentUrl ?? ''), langs, warnings: [] };
  }
  const { record, warnings } = await composeHeldPost(core, account, { text, langs });
  return { text: record.text, contentUrl: null, langs, warnings };
}

function parseContentUrl({ settings }: Pick<Core, 'settings'>, typed: string): string {
  const url = URL.parse(typed);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw badField('contentUrl', msg('schedule.invalidContentUrl'));
  }
  if (settings.allowPrivateNetwork || isPublicUrl(url.href)) return url.href;
  throw badField('contentUrl', msg('schedule.privateContentUrl'));
}

/** Returns the rule and the content as a reply has them, so that a form's copy can be compared. */
function toEditableFields({ rule, content }: Pick<RecurringRow, 'rule' | 'content'>) {
  return { ...rule, ...content, warnings: content.warnings.map((item) => formatMessage(item)) };
}

function toRecurringPost(
  core: Pick<Core, 'settings'>,
  row: RecurringRow,
  now: number,
): RecurringPost {
  const { key: id, status, publication, rule, fireCount } = row;
  const isOngoing = status === 'active' || status === 'paused';
  const missing = isOngoing && explainMissingScopes(core, publication, [repoScope(POST)]);
  const fields = toEditableFields(row);
  return {
    ...{ id, status, publication, ...fields, fireCount, reason: formatMessage(row.reason) },
    description: describeRecurrence(rule),
    next: isOngoing ? occurrencesAfter(rule, Math.max(now, row.doneUntil), SHOWN_OCCURRENCES) : [],
    warnings: missing ? [...fields.warnings, formatMessage(missing)] : fields.warnings,
    createdAt: toIso(row.madeAt),
  };
}

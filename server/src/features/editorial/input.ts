// The notes and the dates that editors and writers type.

import { z } from 'zod';
import { MAX_NOTE_LENGTH } from '../../../../shared/contracts/editorial';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { wellFormed } from '../../convert/content/nodes';
import { parseDateCandidates } from '../../convert/mapping/dates';
import { badField } from '../../core/errors';

const DAY_MS = 86_400_000;

export const noteInput = z
  .string()
  .trim()
  .max(MAX_NOTE_LENGTH, formatMessage(msg('editorial.noteTooLong', { max: MAX_NOTE_LENGTH })))
  .nullish()
  .transform((typed) => wellFormed(typed ?? '').replace(/\r\n?/g, '\n') || null);

export const dateInput = z.preprocess(
  (date) => (date instanceof Date ? (date.toJSON() ?? 'Invalid Date') : date),
  z.string().max(200).nullish(),
);

/** Without a time, an `expiresAt` is the end of its day and a `notBefore` the start, in UTC. */
export function parseFutureDate(
  field: 'expiresAt' | 'notBefore',
  typed: string | null | undefined,
): string | null | undefined {
  if (!typed?.trim()) return typed === undefined ? undefined : null;
  const [time, otherTime] = parseDateCandidates(typed.trim());
  if (time === undefined || otherTime !== undefined)
    throw badField(field, msg('editorial.unclearEndDate', { text: typed }));

  const isEnd = field === 'expiresAt';
  const instant = isEnd && !typed.includes(':') ? time + DAY_MS - 1 : time;
  if (instant > Date.now()) return new Date(instant).toISOString();
  throw badField(field, msg(isEnd ? 'editorial.endDatePassed' : 'editorial.datePassed'));
}

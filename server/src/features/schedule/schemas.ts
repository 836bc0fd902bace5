import { isValidLanguage, isValidNsid } from '@atproto/syntax';
import { z } from 'zod';
import {
  HOLD_KINDS,
  HOLD_STATUSES,
  RECURRING_STATUSES,
} from '../../../../shared/contracts/schedule';
import { identifyingText as name, paging, pastedText } from '../../core/http/input';

const MAX_OCCURRENCES = 1_000;

const shortText = z.string().trim().max(1_000);
const text = z.string().max(10_000);
const langs = z
  .array(shortText.refine(isValidLanguage, 'Expected a language, such as "en" or "pt-BR"'))
  .max(3)
  .optional();
const blob = z.strictObject({
  data: z.string().or(z.instanceof(Uint8Array)),
  mimeType: shortText
    .toLowerCase()
    .transform((type) => type.replace(/\s*;.*/, ''))
    .pipe(z.string().regex(/^[\w.+-]+\/[\w.+-]+$/, 'Expected a media type, such as "image/png"')),
});
const MAX_IMAGES = 4;
const imageData = z.strictObject({ data: blob.shape.data });
const imageFile = z.strictObject({ file: pastedText });
const alt = z.string().trim().max(2_000);
const embed = {
  images: z
    .array(imageData.extend({ alt }).or(imageFile.extend({ alt })))
    .max(MAX_IMAGES, `Expected at most ${MAX_IMAGES} images`)
    .optional(),
  card: z
    .strictObject({
      url: pastedText,
      title: shortText.optional(),
      description: shortText.optional(),
      image: imageData.or(imageFile).optional(),
    })
    .nullish(),
};
const record = {
  record: z.record(z.string(), z.unknown()).optional(),
  blobs: z.record(z.string(), blob).optional(),
};

/** Accepts one choice, a list, or a query string's choices joined by commas. */
function oneOrMore<const Choices extends readonly [string, ...string[]]>(choices: Choices) {
  return z
    .preprocess(
      (input) =>
        (typeof input === 'string' ? input.toLowerCase().match(/[^\s,]+/g) : input) ?? undefined,
      z.array(z.enum(choices)).optional(),
    )
    .optional();
}

export const id = z.strictObject({ id: name });

export const timing = z
  .strictObject({
    // An empty string from an unset variable would otherwise hold the write for ever.
    at: shortText.min(1, 'Expected a time').or(z.date()).nullable(),
    timezone: shortText,
    trigger: z.literal('webhook').nullable(),
  })
  .partial();

const hold = timing.extend({ publication: name.optional() });

export const holdKinds = {
  entry: hold.extend({ kind: z.literal('entry'), contentType: name, documentId: name }),
  post: hold.extend({ kind: z.literal('post'), text, langs, ...embed }),
  record: hold.extend({
    kind: z.literal('record'),
    action: z.enum(['create', 'put', 'delete']).optional(),
    collection: name.refine(isValidNsid, 'Expected an NSID, such as "com.example.event"'),
    rkey: name.optional(),
    ...record,
  }),
};

export const holdOptions = z.discriminatedUnion('kind', [
  holdKinds.entry,
  holdKinds.post,
  holdKinds.record,
]);

export const holdChanges = timing.extend({
  id: name,
  text: text.optional(),
  langs,
  ...embed,
  ...record,
});

export const holdFilter = z.strictObject({
  kind: z.enum(HOLD_KINDS).optional(),
  status: oneOrMore(HOLD_STATUSES),
  publication: name.optional(),
  documentId: name.optional(),
  recurring: name.optional(),
  ...paging,
});

export const exception = z
  .strictObject({ skip: z.boolean(), date: shortText, time: shortText, text })
  .partial()
  .extend({ on: shortText });

export const recurrence = z.strictObject({
  rrule: shortText,
  start: shortText,
  timezone: shortText,
  timeChanges: z.array(z.strictObject({ from: shortText, time: shortText })).optional(),
  exceptions: z.array(exception).optional(),
});

export const occurrencesOptions = recurrence.extend({
  count: z.number().int().min(1).max(MAX_OCCURRENCES).default(5),
});

const recurringContent = { text: text.optional(), contentUrl: pastedText.optional(), langs };

export const recurringOptions = recurrence.extend({
  publication: name.optional(),
  ...recurringContent,
});
export const recurringChanges = recurrence.partial().extend({ id: name, ...recurringContent });

export const recurringFilter = z.strictObject({
  status: oneOrMore(RECURRING_STATUSES),
  publication: name.optional(),
  ...paging,
});

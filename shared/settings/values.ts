// Schemas of single settings. Each accepts a value as people type it, and normalizes it.

import { z } from 'zod';
import { isValidAuthority } from '../client/editorial';
import { parseActor } from '../client/identifiers';
import { isValidNsid } from '../client/syntax';
import { readTimeZone } from '../datetime/time-zone';
import { REPLY_GROUPS } from '../post';
import { normalizeSiteUrl } from '../site-url';
import { cutToFit, type TextLimit } from '../text-limit';

/** Makes a schema from a parser that returns undefined for invalid input. */
function fromParser<In, Out>(expected: string, read: (input: unknown) => Out | undefined) {
  return z.custom<In>().transform((input, context) => {
    const value = read(input);
    if (value !== undefined) return value;
    const message = input === undefined ? `is missing. Give ${expected}.` : `must be ${expected}.`;
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });
}

function fromTextParser<Out>(expected: string, read: (text: string) => Out | undefined) {
  return fromParser<string, Out>(expected, (input) => {
    // PostgreSQL cannot store a null character.
    const typed = typeof input === 'string' ? input.replaceAll('\0', '').trim() : '';
    return typed ? read(typed.toWellFormed()) : undefined;
  });
}

/** A blank string counts as unset, since that is what `env()` returns for `NAME=`. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return z
    .custom<z.input<Schema> | null>()
    .transform((input): unknown =>
      input === null || (typeof input === 'string' && !input.trim()) ? undefined : input,
    )
    .pipe(schema.optional())
    .optional();
}

/** Makes an object schema that rejects an unknown key, and lists the known ones in its error. */
export function options<Shape extends z.ZodRawShape>(shape: Shape) {
  const known = Object.keys(shape).join(', ');
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `is not an option. The options here are: ${known}.`
        : `must be an object. Its options are: ${known}.`,
  });
}

export function list<Schema extends z.ZodType>(item: Schema) {
  return z.array(item, 'must be a list, in square brackets.');
}

export function text(expected: string) {
  return fromTextParser(expected, (value) => value);
}

export function limitedText(limit: TextLimit) {
  return fromTextParser(`text of 1 to ${limit.graphemes} characters`, (value) =>
    cutToFit(value, limit) === value ? value : undefined,
  );
}

export const name = fromTextParser(
  'a name of up to 64 letters, digits, dots, dashes and underscores, such as "blog"',
  (value) => (/^[\w.-]{1,64}$/.test(value) ? value : undefined),
);

export const webAddress = fromTextParser(
  'a web address without a query, such as "https://example.com"',
  normalizeSiteUrl,
);

export const authority = fromTextParser('a reversed domain name, such as "com.example"', (value) =>
  isValidAuthority(value) ? value.toLowerCase() : undefined,
);

export const nsid = fromTextParser('an NSID, such as "com.example.event"', (value) =>
  isValidNsid(value) ? value : undefined,
);

export const did = fromTextParser(
  'a DID. `strapi-atproto inspect <handle>` shows one',
  (value) => parseActor(value)?.match(/^did:.*/)?.[0],
);

export const socketAddress = fromTextParser(
  'the address of a server, such as "wss://jetstream2.us-east.bsky.network"',
  (value) => {
    const typed = /^(ws|http)s?:\/\//i.test(value) ? value : `wss://${value}`;
    return normalizeSiteUrl(typed.replace(/^ws/i, 'http').replace(/\?.*/, ''))?.replace(
      /^http/,
      'ws',
    );
  },
);

export function oneOf<const Choice extends string>(...choices: Choice[]) {
  const expected = choices.map((choice) => `"${choice}"`).join(' or ');
  return fromTextParser(expected, (value) => choices.find((one) => one === value.toLowerCase()));
}

export const MAX_TEMPLATE_LENGTH = 3_000;

export const postTemplate = fromTextParser(
  `text of up to ${MAX_TEMPLATE_LENGTH} characters, such as "New: {title} {url}"`,
  (value) => (value.length <= MAX_TEMPLATE_LENGTH ? value : undefined),
);

export const templatesByLocale = z
  .record(z.string(), optional(postTemplate), 'must be an object, such as { fr: "{title} {url}" }.')
  .transform((templates) =>
    Object.fromEntries(
      Object.entries(templates).flatMap(([locale, template]) =>
        template ? [[locale.trim().replaceAll('_', '-'), template]] : [],
      ),
    ),
  );

type ReplyRules = 'everyone' | 'nobody' | (typeof REPLY_GROUPS)[number][];

/** An empty list is refused, since it could mean nobody as well as no rule. */
export const replyRules = fromParser<string | string[], ReplyRules>(
  '"everyone", "nobody", or a list of "followers", "following" and "mentioned"',
  (input) => {
    const text = z.string().or(z.array(z.string())).safeParse(input).data?.toString() ?? '';
    const words = [...new Set(text.toLowerCase().match(/[^\s,]+/g))];
    const [first] = words;
    if (words.length === 1 && (first === 'everyone' || first === 'nobody')) return first;
    const groups = REPLY_GROUPS.filter((group) => words.includes(group));
    return first && groups.length === words.length ? groups : undefined;
  },
);

export function sitePath(example: string) {
  return fromTextParser(`a path without the publication's URL, such as ${example}`, (value) =>
    /^([a-z]+:\/\/|www\.)/i.test(value) ? undefined : value,
  );
}

export const identifier = fromTextParser('a handle, a DID or an email address', (value) => {
  // Bluesky's app wraps a copied handle in invisible direction marks.
  const bare = value.replace(/\p{Cf}/gu, '').replace(/^(at:\/\/|@)/i, '');
  return bare.trim().toLowerCase();
});

export const flag = fromParser<boolean | string, boolean>('true or false', (input) => {
  if (typeof input === 'boolean') return input;
  if (typeof input !== 'string') return undefined;
  if (/^(true|yes|on|1)$/i.test(input.trim())) return true;
  return /^(false|no|off|0)$/i.test(input.trim()) ? false : undefined;
});

export const minutes = fromParser<number | string, number>(
  'a number of minutes, or 0 for never',
  (input) => {
    const value = typeof input === 'string' ? Number(input) : input;
    return typeof value === 'number' && value >= 0 && value < Infinity ? value : undefined;
  },
);

export const positiveMinutes = minutes.refine(
  (value) => value > 0,
  'must be a number of minutes above 0, such as 15.',
);

export const paragraphCount = fromParser<number | string, number>(
  'a whole number of paragraphs, from 0 to 1000',
  (input) =>
    z
      .int()
      .min(0)
      .max(1_000)
      .safeParse(typeof input === 'string' ? Number(input) : input).data,
);

export const timeZone = fromTextParser('a time zone, such as "Europe/Paris"', readTimeZone);

export const emailAddress = fromTextParser(
  'an e-mail address, such as "desk@example.com"',
  (value) => (/^[^\s@<>,;"]+@[^\s@<>,;"]+$/.test(value) ? value : undefined),
);

/** A string is split at commas, since that is how an environment variable holds a list. */
export const emailAddresses = z
  .custom<string | string[]>()
  .transform((input): unknown =>
    typeof input === 'string' ? input.split(/[,;]/).filter((part) => part.trim()) : input,
  )
  .pipe(list(emailAddress));

export function callback<Callback>(example: string) {
  return fromParser<Callback, Callback>(`a function, such as ${example}`, (input) =>
    typeof input === 'function' ? (input as Callback) : undefined,
  );
}

export const imageReference = fromParser<string | number, string>(
  'the URL of an image, or the documentId, name or /uploads/ path of one in the media library',
  (input) =>
    typeof input === 'string' || Number.isSafeInteger(input) ? String(input).trim() : undefined,
);

const channel = z.int().min(0).max(255);
const rgb = z.object({ r: channel, g: channel, b: channel });
export type Rgb = z.output<typeof rgb>;

export const colour = fromParser<string | Rgb, Rgb>(
  'a colour such as "#0a7ea4"',
  (input) => rgb.safeParse(typeof input === 'string' ? parseCssColour(input) : input).data,
);

function parseCssColour(typed: string) {
  const value = typed.replace(/\s/g, '');
  const hex = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(value)?.[1];
  const pairs = (hex?.length === 3 ? hex.replace(/./g, '$&$&') : hex)?.match(/../g);
  const [r, g, b] =
    pairs?.map((pair) => parseInt(pair, 16)) ??
    /^rgb\((\d+),(\d+),(\d+)\)$/i.exec(value)?.slice(1).map(Number) ??
    [];
  return { r, g, b };
}

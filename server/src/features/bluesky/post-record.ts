// Builds a post's record, text and facets from a template and an article's document.

import { isValidLanguage } from '@atproto/syntax';
import mapKeys from 'lodash/mapKeys';
import sumBy from 'lodash/sumBy';
import { z } from 'zod';
import { POST, THREADGATE } from '../../../../shared/collections';
import type { PostPreview } from '../../../../shared/contracts/panel/bluesky';
import { DEFAULT_POST_TEMPLATE, type StrongRef } from '../../../../shared/post';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { cutToFit, POST_LIMIT, type TextLimit } from '../../../../shared/text-limit';
import { detectSpans, toFacets, type RichTextSpan } from '../../atproto/rich-text';
import { wellFormed } from '../../convert/content/nodes';
import { hashKey } from '../../convert/hash';
import { findBlobRefs, type JsonRecord } from '../../convert/mapping/record';

const URL_LIMIT = { graphemes: 100, bytes: 400 };
const TAG_LIMIT = { graphemes: 64, bytes: 640 };
const MAX_TAGS = 3;
const ELLIPSIS = '…';
/** Parts are shortened in this order. The link is reached only if a template repeats it. */
const SHORTENING_ORDER: PartKind[] = ['description', 'tags', 'title', 'literal', 'url'];
const REPLY_RULES = {
  followers: 'followerRule',
  following: 'followingRule',
  mentioned: 'mentionRule',
};

const segmenter = new Intl.Segmenter();

const documentFields = z.object({
  title: z.string().catch(''),
  description: z.string().catch(''),
  path: z.string().catch(''),
  tags: z.array(z.string()).catch([]),
});

/** What a post is about. */
export interface PostTopic {
  label: string;
  ref: StrongRef;
  /** This is an entry's document as the repo holds it, or the accepted fields of a guest's. */
  document: JsonRecord;
  /** The post mentions a guest. */
  writer?: { did: string; handle: string | null };
}

interface PostInput extends Pick<PostTopic, 'document' | 'writer'> {
  publication: PublicationSettings;
  /** These refer to the document's record and the publication's. */
  refs: StrongRef[];
  /** An editor's text takes the place of the publication's template. */
  text: string | null;
  language: string;
  createdAt: string;
  /** Gives the handles that a person has written their DIDs. */
  resolveMentions(parts: Part[]): Promise<Part[]>;
}

interface TemplateValues {
  title: string;
  description: string;
  url: string;
  tags: string[];
}

type PartKind = keyof TemplateValues | 'literal' | 'byline';
type Part = RichTextSpan & { kind: PartKind };

export async function toPostRecord(input: PostInput): Promise<JsonRecord> {
  const { publication, document, refs, language, createdAt } = input;
  const values = getTemplateValues(publication, document);
  const parts = fillTemplate(input.text ?? getTemplate(publication, language), values);
  const { text, facets } = fitPost(await input.resolveMentions(parts), input.writer);
  const [thumb] = findBlobRefs(document.coverImage);
  const { url: uri, title, description } = values;
  return {
    $type: POST,
    text,
    ...(facets.length > 0 && { facets }),
    ...(isValidLanguage(language) && { langs: [language] }),
    // The link card shows the cover, so the post needs the article's content warnings.
    ...(document.labels && { labels: document.labels }),
    embed: {
      $type: 'app.bsky.embed.external',
      external: { uri, title, description, ...(thumb && { thumb }), associatedRefs: refs },
    },
    createdAt,
  };
}

export function toPostPreview(
  publication: PublicationSettings,
  document: JsonRecord,
  editorText: string | null,
  language: string,
): PostPreview {
  const values = getTemplateValues(publication, document);
  const template = getTemplate(publication, language);
  const { text, isCut } = fitPost(fillTemplate(editorText ?? template, values));
  const version = hashKey(JSON.stringify([values, template]));
  return { text, length: countGraphemes(text), isCut, version };
}

/** A locale such as `fr-CA` that has no template of its own takes that of `fr`. */
export function getTemplate({ announce }: PublicationSettings, locale: string): string {
  const templates = mapKeys(announce?.templates, (_, name) => name.toLowerCase());
  const name = locale.toLowerCase();
  const own = templates[name] ?? templates[name.replace(/-.*/, '')];
  return own ?? announce?.template ?? DEFAULT_POST_TEMPLATE;
}

export function limitsReplies({ announce }: PublicationSettings): boolean {
  return (announce?.replies ?? 'everyone') !== 'everyone';
}

/** Builds the record that says who may reply to a post, unless everyone may. */
export function toThreadgate({ announce }: PublicationSettings, post: string, createdAt: string) {
  const { replies = 'everyone' } = announce ?? {};
  if (replies === 'everyone') return undefined;
  const groups = replies === 'nobody' ? [] : replies;
  const allow = groups.map((group) => ({ $type: `${THREADGATE}#${REPLY_RULES[group]}` }));
  return { $type: THREADGATE, post, allow, createdAt };
}

function getTemplateValues(publication: PublicationSettings, document: JsonRecord): TemplateValues {
  const { path, ...values } = documentFields.parse(document);
  return { ...values, url: publication.url + path };
}

/** Only the template's own words can have a handle in them, so a title never mentions anyone. */
export function fillTemplate(template: string, values: TemplateValues): Part[] {
  // Splitting on a group puts the placeholders at the odd indexes.
  const pieces = wellFormed(template)
    .replace(/\r\n?/g, '\n')
    .split(/\{\s*(title|description|url|tags)\s*\}/i);
  return trimParts(
    pieces.flatMap((piece, index) =>
      index % 2 === 0
        ? toParts('literal', detectSpans(piece))
        : fillPlaceholder(piece.toLowerCase() as keyof TemplateValues, values),
    ),
  );
}

/** Shortens the parts until they fit in a post with the byline. */
export function fitPost(
  filled: Part[],
  writer?: PostTopic['writer'],
): { text: string; facets: JsonRecord[]; isCut: boolean } {
  let parts = writer ? [...filled, ...toByline(writer)] : filled;
  const isCut = !fits(parts);
  for (const kind of SHORTENING_ORDER) {
    while (!fits(parts)) {
      const index = findPartToShorten(parts, kind);
      const part = parts[index];
      if (!part) break;
      const room = getRoomLeft(parts.toSpliced(index, 1));
      parts = trimParts(parts.toSpliced(index, 1, ...shorten(part, room)));
    }
  }
  return { text: joinText(parts), facets: toFacets(parts), isCut };
}

function toParts(kind: PartKind, spans: RichTextSpan[]): Part[] {
  return spans.map((span) => ({ ...span, kind }));
}

/** The byline has no word in it, so that it suits a template in any language. */
function toByline({ did, handle }: NonNullable<PostTopic['writer']>): Part[] {
  const mention = { text: truncate(`@${handle ?? did}`, URL_LIMIT), did };
  return toParts('byline', [{ text: '\n✍️ ' }, mention]);
}

/** A title or a description stays plain text, even where it looks like a link or a tag. */
function fillPlaceholder(kind: keyof TemplateValues, values: TemplateValues): Part[] {
  if (kind === 'url') return [{ kind, text: truncate(values.url, URL_LIMIT), link: values.url }];
  if (kind !== 'tags') return [{ kind, text: values[kind] }];
  const tags = values.tags
    .map((tag) => tag.replace(/[^\p{L}\p{M}\p{N}_]+/gu, ''))
    .filter((tag) => /\p{L}/u.test(tag) && cutToFit(tag, TAG_LIMIT) === tag);
  const spans = [...new Set(tags)]
    .slice(0, MAX_TAGS)
    .flatMap((tag) => [{ text: ' ' }, { text: `#${tag}`, tag }]);
  return toParts(kind, spans.slice(1));
}

/** Drops a link, a tag or a handle whole, since half of one would be worse than none. */
function shorten(part: Part, room: TextLimit): Part[] {
  const text = part.link || part.tag || part.handle ? '' : truncate(part.text, room);
  return text && text !== part.text ? [{ ...part, text }] : [];
}

function truncate(text: string, limit: TextLimit): string {
  if (cutToFit(text, limit) === text) return text;
  const room = { graphemes: limit.graphemes - 1, bytes: limit.bytes - Buffer.byteLength(ELLIPSIS) };
  const start = room.graphemes > 0 && room.bytes > 0 ? cutToFit(text, room).trimEnd() : '';
  const gap = /\s*$/.exec(text.slice(-2))?.[0] ?? '';
  if (!start || !gap) return start && start + ELLIPSIS;
  // Trailing whitespace is kept, because it separates the text from a link that follows.
  const shortened = truncate(text.trimEnd() + ELLIPSIS, {
    graphemes: limit.graphemes - gap.length,
    bytes: limit.bytes - gap.length * 3,
  });
  return shortened && shortened + gap;
}

/** Trims the post's ends and the start of each paragraph, so an empty placeholder leaves no gap. */
function trimParts(parts: Part[]): Part[] {
  const kept: Part[] = [];
  for (const part of parts) {
    const last = kept.at(-1);
    const text = !last || last.text.endsWith('\n\n') ? part.text.trimStart() : part.text;
    if (text) kept.push({ ...part, text });
  }
  while (kept.length > 0 && !kept.at(-1)?.text.trim()) kept.pop();
  return kept.map((part, index) =>
    index === kept.length - 1 ? { ...part, text: part.text.trimEnd() } : part,
  );
}

function findPartToShorten(parts: Part[], kind: PartKind): number {
  // A part that is only whitespace goes with its neighbours, or when nothing else is left.
  const index = parts.findLastIndex((part) => part.kind === kind && part.text.trim());
  return index >= 0 || kind !== 'url'
    ? index
    : parts.findLastIndex((part) => part.kind !== 'byline');
}

function getRoomLeft(parts: Part[]): TextLimit {
  return {
    graphemes: POST_LIMIT.graphemes - sumBy(parts, ({ text }) => countGraphemes(text)),
    bytes: POST_LIMIT.bytes - Buffer.byteLength(joinText(parts)),
  };
}

function fits(parts: Part[]): boolean {
  const text = joinText(parts);
  return cutToFit(text, POST_LIMIT) === text;
}

function joinText(parts: Part[]): string {
  return parts.map(({ text }) => text).join('');
}

function countGraphemes(text: string): number {
  return [...segmenter.segment(text)].length;
}

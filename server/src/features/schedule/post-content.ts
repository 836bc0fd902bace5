import { POST } from '../../../../shared/collections';
import type { PostContent } from '../../../../shared/contracts/schedule';
import { msg, type Message } from '../../../../shared/messages/message';
import { cutToFit, normalizePostText, POST_LIMIT } from '../../../../shared/text-limit';
import { detectSpans, resolveMentions, toFacets } from '../../atproto/rich-text';
import type { JsonRecord } from '../../convert/mapping/record';
import type { Core } from '../../core/core';
import { badField } from '../../core/errors';
import type { Hold } from './tables';

export interface ComposedPost {
  record: JsonRecord & { text: string };
  warnings: Message[];
}

/** Builds a post's record with its links, tags and mentions, but without its date. */
export async function composeHeldPost(
  { entries, network }: Pick<Core, 'entries' | 'network'>,
  account: string,
  content: PostContent,
): Promise<ComposedPost> {
  const text = parsePostText(content.text);
  const langs = content.langs ?? [await entries.defaultLocale()];
  const spans = await resolveMentions(await network.publicRepos(account), detectSpans(text));
  const facets = toFacets(spans);
  return {
    record: {
      $type: POST,
      text,
      ...(facets.length > 0 && { facets }),
      ...(langs.length > 0 && { langs }),
    },
    warnings: spans
      .filter(({ handle, did }) => handle && !did)
      .map((span) => msg('schedule.unknownMention', { mention: span.text })),
  };
}

export function parsePostText(typed: string, field = 'text'): string {
  const error = findPostTextError(typed);
  if (error) throw badField(field, error);
  return normalizePostText(typed);
}

/** A held post that is too long is refused and never cut, because a person chose every word. */
export function findPostTextError(typed: string): Message | undefined {
  const text = normalizePostText(typed);
  if (!text) return msg('schedule.noText');
  if (cutToFit(text, POST_LIMIT) === text) return undefined;
  const { graphemes, bytes } = POST_LIMIT;
  return msg('schedule.textTooLong', { graphemes, bytes });
}

/** The hold of an occurrence has no text if its `contentUrl` has failed. */
export function checkHasText({ kind, content }: Hold): void {
  if (kind === 'post' && !content.write?.record?.text) {
    throw badField('text', msg('schedule.noText'));
  }
}

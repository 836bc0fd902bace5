import { RichText } from '@atproto/api';
import compact from 'lodash/compact';
import uniq from 'lodash/uniq';
import type { JsonRecord } from '../convert/mapping/record';
import type { PublicRepoClient } from './public-repo-client';

export interface RichTextSpan {
  text: string;
  link?: string;
  tag?: string;
  handle?: string;
  /** The DID of `handle`. A span is a mention only once this is set. */
  did?: string;
}

/** Splits typed text at its links, hashtags and handles, as Bluesky's own app would. */
export function detectSpans(typed: string): RichTextSpan[] {
  const rich = new RichText({ text: typed });
  rich.detectFacetsWithoutResolution();
  return [...rich.segments()].map(({ text, link, tag, mention }) => ({
    text,
    link: link && URL.canParse(link.uri) ? new URL(link.uri).href : undefined,
    tag: tag?.tag,
    // `RichText` keeps the handle in `did` until the mention is resolved.
    handle: mention?.did.toLowerCase(),
  }));
}

/** Resolves to a copy of `spans` in which each handle that resolves in time has its DID. */
export function resolveMentions<Span extends RichTextSpan>(
  publicRepos: PublicRepoClient,
  spans: Span[],
  timeoutMs = 10_000,
): Promise<Span[]> {
  return publicRepos.withDeadline(timeoutMs, async (client) => {
    const handles = uniq(compact(spans.map(({ handle }) => handle)));
    const dids = await Promise.all(
      handles.map((handle) => client.resolveHandle(handle).catch(() => undefined)),
    );
    return spans.map((span) =>
      span.handle ? { ...span, did: dids[handles.indexOf(span.handle)] } : span,
    );
  });
}

export function toFacets(parts: RichTextSpan[]): JsonRecord[] {
  let byteEnd = 0;
  return parts.flatMap(({ text, link, tag, did }) => {
    const index = { byteStart: byteEnd, byteEnd: (byteEnd += Buffer.byteLength(text)) };
    if (link) return { index, features: [{ $type: 'app.bsky.richtext.facet#link', uri: link }] };
    if (did) return { index, features: [{ $type: 'app.bsky.richtext.facet#mention', did }] };
    return tag ? { index, features: [{ $type: 'app.bsky.richtext.facet#tag', tag }] } : [];
  });
}

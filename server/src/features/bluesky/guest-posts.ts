// A guest's article is announced from the publication's account, once, when it is first accepted.
// Its announcement has the article's id as its subject, where that of an entry has a content type too.

import { toPostUrl } from '../../../../shared/post';
import type { Repo } from '../../atproto/repo';
import { encodeImage } from '../../convert/images';
import { summarizeError } from '../../convert/mapping/errors';
import type { Core } from '../../core/core';
import { Priority } from '../../core/sync/subject';
import { findLiveArticle, type EditorialHooks } from '../editorial';
import type { PostTopic } from './post-record';
import { postSubject } from './sync-state';
import { AnnouncementTable, getInitialStatus, type Article } from './tables';

export function toGuestArticle({ publication, id }: { publication: string; id: string }): Article {
  return { publication, subject: id, slot: '' };
}

export function isGuestArticle({ subject }: Article): boolean {
  return !subject.includes('/');
}

export const guestPostHooks: EditorialHooks = {
  async onAccepted(core, { publication, id, wasEverAccepted }) {
    if (!publication.announce?.guests) return;
    const announcements = new AnnouncementTable(core);
    const article = toGuestArticle({ publication: publication.key, id });
    const row = await (wasEverAccepted
      ? announcements.find(article)
      : announcements.findOrCreate(article));
    // A post has lapsed if the article was revoked before the post could go out.
    if (!row || row.status !== (wasEverAccepted ? 'lapsed' : null)) return;
    const status = getInitialStatus(publication);
    await announcements.update(row, { status, dueAt: new Date().toISOString() });
    await core.outbox.mark([postSubject(row)], { priority: Priority.followUp });
  },

  async findPostUrl(core, article) {
    const { postUri } = (await new AnnouncementTable(core).find(toGuestArticle(article))) ?? {};
    return postUri ? toPostUrl(postUri) : undefined;
  },
};

/** Takes the card from the accepted version. It resolves to undefined if there is no page to link to. */
export async function loadGuestTopic(
  core: Core,
  row: Article,
  repo: Repo,
): Promise<PostTopic | undefined> {
  const article = await findLiveArticle(core, row.publication, row.subject);
  if (!article) return undefined;
  const { uri, cid, title, description, path, tags, labels, author } = article;
  const label = `"${title}"`;
  if (!path) {
    core.log.warn(`${label} was not posted on Bluesky, since its author has given it no path.`);
    return undefined;
  }

  // A post can show only a blob of its own repo.
  async function uploadCover() {
    const original = await article?.readCover();
    const file = original && (await encodeImage(original));
    return file && repo.upload(file.bytes, file.mimeType);
  }
  const coverImage = await uploadCover().catch((error: unknown) => {
    core.log.warn(`The post about ${label} goes without its cover: ${summarizeError(error)}.`);
    return undefined;
  });
  const values = labels.map((val) => ({ val }));
  const document = {
    ...{ title, description, path, tags, coverImage },
    ...(values.length > 0 && { labels: { $type: 'com.atproto.label.defs#selfLabels', values } }),
  };
  return { label, ref: { uri, cid }, document, writer: author };
}

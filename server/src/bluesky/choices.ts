// What an editor can decide about an article's post.

import { errors } from '@strapi/utils';
import { makeAtUri, parseAtUri } from '../../../shared/client/at-uri';
import { POST } from '../../../shared/collections';
import { selectPublication } from '../operations/select-targets';
import { findDid } from '../publishing/actors';
import type { PublishingContext } from '../publishing/context';
import { badField, refusal, refusingFaults } from '../publishing/refusal';
import { strangersOf } from '../publishing/strangers';
import { postSubject } from '../publishing/targets';
import { WAITING, type Announcement, type Article } from '../storage/announcements';
import { Priority } from '../sync/outbox';
import { documentState, documentSubject } from './subjects';

const HAS_POST = 'It has a post already. Remove that first.';
const NO_POST = { postUri: null, postCid: null };

export function wordPost(
  context: PublishingContext,
  article: Article,
  choice: { text: string | null; isOff: boolean },
) {
  return change(context, article, ({ status }) => {
    const isWithdrawn =
      choice.isOff && status && [...WAITING, 'unconfirmed', 'awaitingPage'].includes(status);
    return { ...choice, ...(isWithdrawn && { status: 'removed' }) };
  });
}

export async function sendPost(context: PublishingContext, article: Article): Promise<void> {
  if (!(await documentState(context.states, article))?.cid) {
    throw refusal('The article is not on the network yet, so there is nothing to post about.');
  }
  await change(context, article, ({ status, dueAt, postUri }) => {
    if (postUri) throw refusal(HAS_POST);
    // A second click must not make a second post.
    const isUnderWay = status && WAITING.includes(status);
    return {
      status: 'confirmed',
      isOff: false,
      dueAt: isUnderWay ? dueAt : new Date().toISOString(),
    };
  });
}

/** `typed` is the URL of the post's page in any app, or its AT-URI. It may be anyone's. */
export async function attachPost(context: PublishingContext, article: Article, typed: string) {
  const address = typed.replace(/^.*\/profile\/([^/]+)\/post\//i, `at://$1/${POST}/`);
  const parts = parseAtUri(address);
  if (parts?.collection !== POST) {
    throw badField('url', 'Give the address of a post, such as https://bsky.app/profile/…/post/…');
  }
  const { account } = selectPublication(context, article.publication);
  const strangers = await strangersOf(context, account);
  const did = await findDid({ strangers }, parts.repo, 'url');
  const post = await refusingFaults(
    'The post could not be read',
    strangers.open(did).then((repo) => repo.record(POST, parts.rkey)),
  );
  if (!post) throw badField('url', `There is no post at ${makeAtUri(parts)}.`);

  await change(context, article, ({ status }) => {
    if (status === 'posted') throw refusal(HAS_POST);
    return { status: 'attached', postUri: post.uri, postCid: post.cid };
  });
}

/** Ours is deleted. One that was attached stays on Bluesky. */
export function removePost(context: PublishingContext, article: Article): Promise<void> {
  return change(context, article, () => ({ status: 'removed', ...NO_POST }));
}

async function change(
  context: PublishingContext,
  article: Article,
  decide: (row: Announcement) => Partial<Announcement>,
): Promise<void> {
  const { announcements, outbox } = context;
  const row = await announcements.ensure(article);
  const changes = decide(row);
  await context.transaction(async () => {
    if (!(await announcements.update(row, changes))) {
      throw new errors.ApplicationError('The post has just changed. Look again.');
    }
    if (!changes.status) return;
    const isReferenceChanged = changes.postUri !== undefined && changes.postUri !== row.postUri;
    const isSent = !!(await documentState(context.states, row))?.cid;
    const subjects = [
      ...((changes.dueAt ?? row.dueAt) ? [postSubject(row)] : []),
      ...(isReferenceChanged && isSent ? [documentSubject(row)] : []),
    ];
    await outbox.mark(subjects, { priority: Priority.live });
  });
}

import { AtUri } from '@atproto/syntax';
import { DOCUMENT, POST, THREADGATE } from '../../../../shared/collections';
import { formatMessage } from '../../../../shared/messages/format';
import { getPostRef } from '../../../../shared/post';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import type { RemoteRecord, Repo } from '../../atproto/repo';
import { resolveMentions } from '../../atproto/rich-text';
import type { Core } from '../../core/core';
import { loadHeldBack } from '../../core/feature';
import { publicationSubject } from '../../core/sync/bindings';
import type { Task } from '../../core/sync/outbox';
import { recordKeyAt, uriOf } from '../../core/sync/record-key';
import type { SyncState } from '../../core/sync/records';
import type { Answer, RecordSource, Resolution, Wanted } from '../../core/sync/source';
import { Priority, type Subject } from '../../core/sync/subject';
import { stopIfBurst } from './auto-post';
import { findCommentStore } from './comment-store';
import { isGuestArticle, loadGuestTopic } from './guest-posts';
import { limitsReplies, toPostRecord, toThreadgate, type PostTopic } from './post-record';
import {
  awaitsDocument,
  documentSubject,
  findDocumentState,
  findLanguage,
  findPostLinkError,
  findPostState,
  isCurrentPost,
  POST_SOURCE,
  postSubject,
} from './sync-state';
import { AnnouncementTable, isQueued, type Announcement } from './tables';

/**
 * Makes an article's post. A post and its document hold each other's CID, so neither could follow
 * every change to the other. The document is written first, then the post, and then the document
 * again with a reference to the post. From then on the post is left alone: it is never changed, and
 * not made again if someone deletes it on Bluesky.
 */
export class PostSource implements RecordSource {
  readonly name = POST_SOURCE;
  readonly writesOnce = true;
  readonly retriesRemovals = true;
  readonly transfersMarks = true;
  private readonly announcements: AnnouncementTable;

  constructor(private readonly core: Core) {
    this.announcements = new AnnouncementTable(core);
  }

  /** An earlier post's threadgate is deleted with it, whatever the settings say by then. */
  async collections(publication: PublicationSettings): Promise<string[]> {
    const hasGates =
      limitsReplies(publication) ||
      (await this.core.records.hasInCollection(publication.key, POST_SOURCE, THREADGATE));
    return hasGates ? [POST, THREADGATE] : [POST];
  }

  isEnabled({ announce }: PublicationSettings): boolean {
    return !!(announce?.enabled || announce?.guests);
  }

  async resolve(tasks: Task[], states: SyncState[], repo: Repo): Promise<Resolution> {
    const answers: Answer[] = [];
    const postponed: Subject[] = [];
    for (const { subject } of tasks) {
      // Each row is read in its turn, since an earlier one may have set off the burst guard.
      const row = await this.announcements.findByKey(subject);
      if (!row) continue;
      const decision = await this.decide(row, repo);
      if (decision === 'postpone') {
        postponed.push(postSubject(row));
      } else if (decision === 'keep') {
        // Only the current post is kept. An earlier one that an editor has removed is still
        // deleted.
        const kept = states
          .filter((state) => state.subject === row.key && isCurrentPost(row, state))
          .flatMap(({ slot }) => [slot, toGateSlot(slot)]);
        const gate = await findMissingGate(this.core, row);
        answers.push({
          subject: postSubject(row),
          wanted: gate ? [gate] : [],
          kept: kept.filter((slot) => slot !== gate?.slot),
        });
      } else {
        answers.push({ subject: postSubject(row), wanted: decision, kept: [] });
      }
    }
    return { answers, postponed };
  }

  recognizes({ value }: RemoteRecord, { slot }: SyncState): Promise<boolean> {
    return Promise.resolve(slot.split(' ')[0] === value.createdAt);
  }

  private async decide(row: Announcement, repo: Repo): Promise<Wanted[] | 'keep' | 'postpone'> {
    const { core, announcements } = this;
    if (row.status === 'posted') return 'keep';
    if (!isQueued(row)) return [];

    const post = await findPostState(core, row);
    if (post?.cid) return 'keep';
    // A post that is in flight may have landed, so no hold, link error or burst stops it.
    const canStop = !post?.inFlight;
    const publication = core.settings.publications.find(({ key }) => key === row.publication);
    const topic = isGuestArticle(row)
      ? (row.status === 'confirmed' || publication?.announce?.guests) &&
        (await loadGuestTopic(core, row, repo))
      : await this.loadEntryTopic(row, publication, repo, canStop);
    if (topic === 'keep') return 'keep';
    if (!publication || !topic) {
      await announcements.update(row, { status: 'lapsed' });
      return [];
    }

    // Another tool, or this plugin with a database that was lost, may have announced the article.
    const ref = row.status === 'due' && getPostRef(topic.document);
    if (ref) {
      await announcements.update(row, { status: 'attached', postUri: ref.uri, postCid: ref.cid });
      return [];
    }
    if (canStop && (await stopIfBurst(core, row))) return [];

    // An editor may have reworded or stopped the post while the PDS was being read.
    const locked = await announcements.lockText(row);
    if (locked?.status !== row.status || locked.dueAt !== row.dueAt) return 'postpone';
    return this.buildWanted(locked, publication, topic, { did: repo.did, rkey: post?.rkey });
  }

  /** Resolves to undefined if the entry is to have no post. */
  private async loadEntryTopic(
    row: Announcement,
    publication: PublicationSettings | undefined,
    repo: Repo,
    canStop: boolean,
  ): Promise<PostTopic | 'keep' | undefined> {
    const { core } = this;
    // If the document is still queued, `advanceAnnouncements` marks the post again after it.
    if (await awaitsDocument(core, row)) return 'keep';
    const state = await findDocumentState(core, row);
    if (state?.status === 'failed') return 'keep';

    const isHeld = canStop && (await loadHeldBack(core, [row])).isHeld(row);
    const isWanted =
      row.status === 'confirmed' || (publication?.announce?.enabled && !isHeld && !row.isOff);
    const document = state?.cid && (await repo.read(DOCUMENT, [state.rkey])).get(state.rkey);
    if (!isWanted || !document) return undefined;

    const linkError = canStop && (await findPostLinkError(core, state));
    if (linkError) {
      core.log.warn(`${state.label} was not posted on Bluesky. ${formatMessage(linkError)}`);
      return undefined;
    }
    const ref = { uri: uriOf(repo.did, state), cid: document.cid };
    return { label: state.label ?? ref.uri, ref, document: document.value };
  }

  private async buildWanted(
    row: Announcement,
    publication: PublicationSettings,
    { label, ref, document, writer }: PostTopic,
    address: { did: string; rkey?: string },
  ): Promise<Wanted[]> {
    const { records, network, clock } = this.core;
    const [publicationState] = await records.of([publicationSubject(publication.key)]);
    const refs = [ref, publicationState].flatMap((item) =>
      item?.uri && item.cid ? { uri: item.uri, cid: item.cid } : [],
    );
    const createdAt = row.dueAt ?? '';
    const value = await toPostRecord({
      publication,
      document,
      writer,
      refs,
      text: row.text,
      language: await findLanguage(this.core, row),
      createdAt,
      resolveMentions: async (parts) =>
        resolveMentions(
          await network.publicRepos(publication.account),
          parts,
          clock.intervals.slowHostMs,
        ),
    });
    const post = {
      ...postSubject(row),
      slot: createdAt,
      collection: POST,
      path: null,
      firstLiveAt: createdAt,
      keyTime: createdAt,
      label: `The post about ${label}`,
      // With no field owned, a post that turns out to have landed is never updated.
      record: { value, owned: [] },
    };

    // A threadgate has its post's key. It goes in the same commit, so that no reply slips in between.
    const { did, rkey = recordKeyAt(createdAt) } = address;
    const gate = toWantedGate(publication, row, uriOf(did, { collection: POST, rkey }));
    return gate ? [{ ...post, rkey }, gate] : [post];
  }
}

function toGateSlot(postSlot: string): string {
  return `${postSlot} threadgate`;
}

function toWantedGate(
  publication: PublicationSettings,
  row: Announcement,
  postUri: string,
): Wanted | undefined {
  const createdAt = row.dueAt ?? '';
  const value = toThreadgate(publication, postUri, createdAt);
  const address = {
    slot: toGateSlot(createdAt),
    collection: THREADGATE,
    rkey: new AtUri(postUri).rkey,
  };
  const times = { firstLiveAt: createdAt, keyTime: createdAt };
  const label = `The threadgate of ${postUri}`;
  return (
    value && {
      ...postSubject(row),
      ...address,
      ...times,
      path: null,
      label,
      record: { value, owned: [] },
    }
  );
}

/** After a failure, a batch is sent in smaller parts, so a post can land without its threadgate. */
async function findMissingGate(core: Core, row: Announcement): Promise<Wanted | undefined> {
  const publication = core.settings.publications.find(({ key }) => key === row.publication);
  if (!publication || !limitsReplies(publication) || !isQueued(row)) return undefined;
  const states = await core.records.of([postSubject(row)]);
  const post = states.find(({ slot }) => slot === row.dueAt);
  const gate = states.find(({ slot }) => slot === toGateSlot(row.dueAt ?? ''));
  const isMissing = post?.cid && !gate?.cid && gate?.status !== 'failed';
  return isMissing && post.uri ? toWantedGate(publication, row, post.uri) : undefined;
}

/** Marks the post of each document that was written, and the document of each post that was. */
export async function advanceAnnouncements(core: Core, written: Subject[]): Promise<void> {
  const subjects = written.flatMap(({ subject }) => subject || []);
  if (subjects.length === 0) return;

  const announcements = new AnnouncementTable(core);
  for (const row of await announcements.listQueued(subjects)) {
    const { uri: postUri, cid: postCid } = (await findPostState(core, row)) ?? {};
    if (await findMissingGate(core, row)) {
      await core.outbox.mark([postSubject(row)], { priority: Priority.followUp });
    } else if (postUri && postCid) {
      await core.db.transaction(async () => {
        await announcements.update(row, { status: 'posted', postUri, postCid, takenDueAt: null });
        // A guest's record is not ours to add the post to.
        if (isGuestArticle(row)) return;
        await core.outbox.mark([documentSubject(row)], { priority: Priority.live });
      });
      const article = { publication: row.publication, id: row.subject };
      if (isGuestArticle(row)) await findCommentStore(core)?.onGuestPosted(core, article);
    } else if (subjects.includes(row.subject)) {
      await core.outbox.mark([postSubject(row)], { priority: Priority.followUp });
    }
  }
}

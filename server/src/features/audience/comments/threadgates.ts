// Hides a reply on Bluesky by listing it in its post's threadgate. People edit that record in
// Bluesky's own app too, so only the change is stored, and it is applied to the record as it is then.

import { AtUri } from '@atproto/syntax';
import difference from 'lodash/difference';
import isEqual from 'lodash/isEqual';
import union from 'lodash/union';
import { POST, THREADGATE } from '../../../../../shared/collections';
import { arrayOrEmpty, isString } from '../../../../../shared/json';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg } from '../../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../../shared/settings/schema';
import type { Repo } from '../../../atproto/repo';
import { hashKey } from '../../../convert/hash';
import { explainMissingScopes, repoScope } from '../../../core/accounts/oauth-scopes';
import type { Core } from '../../../core/core';
import { blocked } from '../../../core/errors';
import type { Task } from '../../../core/sync/outbox';
import { uriOf } from '../../../core/sync/record-key';
import type { SyncState } from '../../../core/sync/records';
import { singleRecord, type Answer, type RecordSource } from '../../../core/sync/source';
import { Priority, subjectOf, type Subject } from '../../../core/sync/subject';
import { findOwnDid } from '../publications';
import { CommentTable, type LiveComment } from './comment-table';

/** Its subject is the record key of the post. */
const THREADGATE_SOURCE = 'threadgate';
/** This is the lexicon's limit. */
const MAX_HIDDEN_REPLIES = 300;

/** Only the first post of a thread can have a threadgate, and only its author can write that. */
export async function findGateBlocker(
  core: Core,
  { publication, post, kind, content }: LiveComment,
) {
  const { uri } = content.root;
  const isOwn = new AtUri(uri).host === (await findOwnDid(core, publication));
  if (kind !== 'reply' || hashKey(uri) !== post || !isOwn)
    return msg('audience.cannotHideOnBluesky');
  return explainMissingScopes(core, publication, [repoScope(THREADGATE)]);
}

/** Call it in the transaction of the editor's decision. It does nothing where `findGateBlocker` finds one. */
export async function setHiddenOnBluesky(core: Core, row: LiveComment, isHidden: boolean) {
  const comments = new CommentTable(core.db);
  const { publication, content } = row;
  if (await findGateBlocker(core, row)) return;
  const hidden = (await comments.listGated(publication, content.root.uri)).filter(
    ({ id, isHiddenOnBluesky }) => isHiddenOnBluesky && id !== row.id,
  );
  if (isHidden && hidden.length >= MAX_HIDDEN_REPLIES)
    throw blocked(msg('audience.tooManyHidden', { max: MAX_HIDDEN_REPLIES }));

  await comments.update([row], { isHiddenOnBluesky: isHidden, gateEdit: 'queued' });
  const subject = {
    source: THREADGATE_SOURCE,
    publication,
    subject: new AtUri(content.root.uri).rkey,
  };
  await core.outbox.mark([subject], { priority: Priority.live });
}

export class ThreadgateSource implements RecordSource {
  readonly name = THREADGATE_SOURCE;
  readonly writesOnce = true;

  constructor(private readonly core: Core) {}

  collections(): string[] {
    return [THREADGATE];
  }

  isEnabled({ audience }: PublicationSettings): boolean {
    return !!audience?.enabled;
  }

  /** A threadgate can only be at its post's key. */
  recognizes(): Promise<boolean> {
    return Promise.resolve(true);
  }

  async resolve(tasks: Task[], _: SyncState[], repo: Repo) {
    const answers: Answer[] = [];
    for (const subject of tasks.map(subjectOf)) {
      const value = await this.applyEdits(subject, repo);
      if (!value) continue;
      const rkey = subject.subject;
      // A threadgate that went out with its post has a sync state, and a key can have only one.
      for (const state of await this.core.records.atKeys([subject.publication], THREADGATE, [rkey]))
        if (state.source !== THREADGATE_SOURCE) await this.core.records.forget(state, state.slot);

      const record = { value, owned: ['hiddenReplies'] };
      answers.push({
        subject,
        wanted: [
          singleRecord(subject, { collection: THREADGATE, label: 'The threadgate', record }),
        ],
        adoptions: [{ ...subject, slot: '', rkey, cid: null, firstLiveAt: null }],
      });
    }
    return { answers };
  }

  /** Resolves to the threadgate as it should be, or to undefined if nothing has to be written. */
  private async applyEdits({ publication, subject: rkey }: Subject, repo: Repo) {
    const comments = new CommentTable(this.core.db);
    const post = uriOf(repo.did, { collection: POST, rkey });
    const listEdits = async () =>
      (await comments.listGated(publication, post)).filter(({ gateEdit }) => gateEdit);
    // They are taken before they are read, so that a later decision stays queued.
    await comments.update(await listEdits(), { gateEdit: 'taken' });
    const edits = await listEdits();
    const urisOf = (isHidden: boolean) =>
      edits.flatMap(
        ({ isHiddenOnBluesky, content }) => (isHiddenOnBluesky === isHidden && content?.uri) || [],
      );

    const known = (await repo.read(THREADGATE, [rkey])).get(rkey)?.value;
    const before = arrayOrEmpty(known?.hiddenReplies).filter(isString);
    const hiddenReplies = difference(union(before, urisOf(true)), urisOf(false));
    if (isEqual(hiddenReplies, before)) return undefined;
    return {
      $type: THREADGATE,
      post,
      createdAt: new Date().toISOString(),
      ...known,
      hiddenReplies,
    };
  }
}

/** Ends the edits that a worker's round has taken, and drops the threadgate's sync state. */
export async function finishThreadgates(core: Core, written: Subject[]): Promise<void> {
  const comments = new CommentTable(core.db);
  for (const subject of written.filter(({ source }) => source === THREADGATE_SOURCE)) {
    const did = await findOwnDid(core, subject.publication);
    const [state] = await core.records.of([subject]);
    const post = did && uriOf(did, { collection: POST, rkey: subject.subject });
    const rows = post ? await comments.listGated(subject.publication, post) : [];
    const hasFailed = state?.status === 'failed';
    if (hasFailed)
      core.log.warn(
        `Replies to ${post} were not hidden or shown. ${formatMessage(state.lastError)}`,
      );
    // After a failure, the next read of the thread finds out which are hidden there.
    const changes = { gateEdit: null, ...(hasFailed && { isHiddenOnBluesky: false }) };
    await comments.update(rows, changes, { gateEdit: 'taken' });
    await core.records.forget(subject);
  }
}

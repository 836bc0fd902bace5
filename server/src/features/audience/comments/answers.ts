// An editor's answer is a post in the publication's account. Its record and its key are fixed when it
// is queued, so neither a retry nor a restored backup can post it twice. Once it has been written, its
// sync state is dropped, and nothing repairs or removes it later.

import { AtUri } from '@atproto/syntax';
import { POST } from '../../../../../shared/collections';
import type { CommentAnswer } from '../../../../../shared/contracts/audience';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg } from '../../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../../shared/settings/schema';
import { cutToFit, normalizePostText, POST_LIMIT } from '../../../../../shared/text-limit';
import { detectSpans, resolveMentions, toFacets } from '../../../atproto/rich-text';
import { hashKey } from '../../../convert/hash';
import type { Core } from '../../../core/core';
import { badField, blocked } from '../../../core/errors';
import type { QueuedPost } from '../../../core/feature';
import type { Task } from '../../../core/sync/outbox';
import { withoutAdvice } from '../../../core/sync/record-errors';
import { recordKeyAt, uriOf } from '../../../core/sync/record-key';
import type { SyncState } from '../../../core/sync/records';
import { selectPublication } from '../../../core/sync/select';
import { singleRecord, type Answer, type RecordSource } from '../../../core/sync/source';
import { Priority, subjectOf, type Subject } from '../../../core/sync/subject';
import { ArticleTable } from '../article-table';
import { AnswerTable, type AnswerRow } from './answer-table';
import { CommentTable, type LiveComment } from './comment-table';

const ANSWER_SOURCE = 'answer';
/** The AppView has usually seen a new post after this long. */
const INDEXING_MS = 3_000;

function toSubject({ publication, key }: AnswerRow): Subject {
  return { source: ANSWER_SOURCE, publication, subject: key };
}

export function toCommentAnswer({ status, text, uri, reason }: AnswerRow): CommentAnswer {
  return { status, text, uri, reason: formatMessage(reason) };
}

export async function queueAnswer(core: Core, comment: LiveComment, typed: string) {
  const text = normalizePostText(typed);
  if (!text) throw badField('text', msg('audience.answer.noText'));
  if (cutToFit(text, POST_LIMIT) !== text)
    throw badField('text', msg('audience.answer.tooLong', { graphemes: POST_LIMIT.graphemes }));
  const { key: publication, account } = selectPublication(core, comment.publication);
  const did = await core.scopes.findDid(account);
  if (!did) throw blocked(msg('schedule.neverSignedIn', { account }));

  const { uri, cid, root } = comment.content;
  const spans = await resolveMentions(await core.network.publicRepos(account), detectSpans(text));
  const facets = toFacets(spans);
  const createdAt = new Date().toISOString();
  const reply = { root, parent: { uri, cid } };
  const record = { $type: POST, text, ...(facets.length > 0 && { facets }), reply, createdAt };
  const answer: AnswerRow = {
    ...{ publication, key: hashKey(`${uri} ${text}`), comment: comment.key, text, record },
    ...{ status: 'queued', reason: null },
    uri: uriOf(did, { collection: POST, rkey: recordKeyAt(createdAt) }),
  };

  const answers = new AnswerTable(core.db);
  await core.db.transaction(async () => {
    await answers.insert(answer);
    // One that has failed is tried again, under the key that it had.
    await answers.update(
      { ...answer, status: 'failed' },
      { status: 'queued', record, reason: null },
    );
    await core.outbox.mark([toSubject(answer)], { priority: Priority.live });
  });
  return toCommentAnswer((await answers.find(answer.key)) ?? answer);
}

export class AnswerSource implements RecordSource {
  readonly name = ANSWER_SOURCE;
  readonly writesOnce = true;

  constructor(private readonly core: Core) {}

  collections(): string[] {
    return [POST];
  }

  isEnabled({ audience }: PublicationSettings): boolean {
    return !!audience?.enabled;
  }

  /** The plugin has made the key, so a post that is there is this answer. */
  recognizes(): Promise<boolean> {
    return Promise.resolve(true);
  }

  async resolve(tasks: Task[], states: SyncState[]) {
    const { db } = this.core;
    const answers: Answer[] = [];
    for (const subject of tasks.map(subjectOf)) {
      const row = await new AnswerTable(db).find(subject.subject);
      const state = states.find((item) => item.subject === subject.subject);
      if (!row?.record || state?.status === 'synced' || state?.status === 'failed') continue;
      // One that is in flight may have landed.
      if (!state?.inFlight && !(await findComment(this.core, row))) {
        await finish(this.core, row, {
          status: 'failed',
          reason: msg('audience.answer.commentGone'),
        });
        continue;
      }
      const { rkey } = new AtUri(row.uri);
      const record = { value: row.record, owned: [] };
      const wanted = singleRecord(subject, { collection: POST, label: 'The answer', rkey, record });
      answers.push({ subject, wanted: [wanted] });
    }
    return { answers };
  }
}

async function findComment({ db }: Core, { publication, comment }: AnswerRow) {
  return (await new CommentTable(db).listByKeys([publication], [comment]))[0];
}

/** Copies the results of a worker's round from the sync states to the answers. */
export async function finishAnswers(core: Core, written: Subject[]): Promise<void> {
  for (const subject of written.filter(({ source }) => source === ANSWER_SOURCE)) {
    const [state] = await core.records.of([subject]);
    const row = await new AnswerTable(core.db).find(subject.subject);
    if (!row || !state) continue;
    if (state.status === 'failed') {
      const reason = state.lastError && withoutAdvice(state.lastError);
      await finish(core, row, { status: 'failed', reason });
    } else if (state.cid) {
      await finish(core, row, { status: 'posted', uri: state.uri ?? row.uri });
      const comment = await findComment(core, row);
      const article = comment && { publication: row.publication, key: comment.article };
      if (article) await new ArticleTable(core.db).requestRead(article, Date.now() + INDEXING_MS);
    }
  }
}

function finish({ db, records }: Core, row: AnswerRow, result: Partial<AnswerRow>): Promise<void> {
  return db.transaction(async () => {
    await new AnswerTable(db).update(row, { ...result, record: null });
    await records.forget(toSubject(row));
  });
}

export async function listQueuedAnswers(core: Core, publications: string[]): Promise<QueuedPost[]> {
  const reason = msg('audience.answer.queuedElsewhere');
  return (await new AnswerTable(core.db).listQueued(publications)).map((row) => ({
    key: row.key,
    name: `"${row.text}"`,
    drop: () => finish(core, row, { status: 'failed', reason }),
  }));
}

// Tells editors of what writers do, and writers of what editors decide. News is stored in the
// transaction of its event, and a job sends all that has gathered for one recipient as one e-mail.

import { once } from 'node:events';
import countBy from 'lodash/countBy';
import { formatUtc } from '../../../../shared/datetime/time-zone';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { PLUGIN_ID } from '../../../../shared/plugin';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { summarizeError } from '../../convert/mapping/errors';
import type { Core } from '../../core/core';
import { repeat } from '../../core/jobs';
import { retryDelaySince } from '../../core/sync/timing';
import { formatAuthor, GuestTable, toAuthor } from './guest-table';
import type { HistoryEvent } from './history-table';
import { EDITORS, NoticeTable, type Mailbox, type Notice } from './notice-table';
import { getPageUrl, type PublicationContext } from './publication-context';
import { describeLatest, type SubmissionRow } from './submission-table';

const HOUR_MS = 60 * 60_000;
const CLAIM_MS = 5 * 60_000;
/** News that keeps coming is sent after this many of the quiet periods that it has cut short. */
const MAX_QUIET_PERIODS = 30;
/** After this many e-mails in an hour, a recipient gets only the news that has waited the longest time. */
const MAX_QUICK_EMAILS = 6;
const MAX_NOTICES_PER_EMAIL = 500;
const MAX_AGE_MS = 72 * HOUR_MS;

export async function queueNotice(
  { core, publication, guests }: PublicationContext,
  event: HistoryEvent,
  before: SubmissionRow,
  after: SubmissionRow,
): Promise<void> {
  const isForEditors = event.action === 'submitted' || event.action === 'withdrawn';
  if (isForEditors && !publication.editorial?.notify?.length) return;
  const guest = await guests.find(after);
  // A writer who has just pressed Publish needs no e-mail to say so.
  const isPublishing =
    !!before.approval?.publishing && event.action === 'accepted' && !event.isDraft;
  if (!isForEditors && (!guest?.isEmailConfirmed || isPublishing)) return;

  const text = isForEditors
    ? describeForEditors(event, formatAuthor(toAuthor(after.did, guest)), before, after)
    : describeForWriter(event, after);
  const recipient = isForEditors ? EDITORS : after.did;
  await new NoticeTable(core.db).add({ publication: publication.key, recipient, text });
}

/** A private draft's title is left out, since an address need not belong to someone who may review. */
function describeForEditors(
  { action, isDraft }: HistoryEvent,
  author: string,
  before: SubmissionRow,
  after: SubmissionRow,
): Message {
  const { title, uri } = action === 'withdrawn' ? before : after;
  const article = isDraft
    ? msg('notice.privateDraft')
    : msg('notice.title', { title: title ?? uri });
  if (action === 'withdrawn') return msg('notice.withdrawn', { author, article });
  if (after.approval) return msg('notice.published', { author, article });
  return msg(before.status ? 'notice.revised' : 'notice.submitted', { author, article });
}

function describeForWriter({ action, note }: HistoryEvent, row: SubmissionRow): Message {
  const { title, draft } = describeLatest(row);
  const article = msg('notice.title', { title: title ?? row.uri });
  const approval = draft?.notBefore
    ? msg('notice.approvedFor', { article, date: formatUtc(draft.notBefore) })
    : msg('notice.approved', { article });
  const news =
    action === 'accepted' && draft
      ? approval
      : msg(`notice.${action as 'accepted' | 'changes-requested' | 'rejected' | 'revoked'}`, {
          article,
        });
  return note ? msg('notice.withNote', { news, note }) : news;
}

export async function sendNotices(core: Core, signal: AbortSignal): Promise<void> {
  const { pollMs, emailQuietMs } = core.clock.intervals;
  const failure = 'News about submissions could not be e-mailed';
  let sent: { name: string; at: number }[] = [];

  async function sendDue() {
    sent = sent.filter(({ at }) => at > Date.now() - HOUR_MS);
    const counts = countBy(sent, 'name');
    for (const mailbox of await new NoticeTable(core.db).listMailboxes()) {
      const name = `${mailbox.publication} ${mailbox.recipient}`;
      const now = Date.now();
      const isQuiet =
        now - mailbox.lastAt >= emailQuietMs && (counts[name] ?? 0) < MAX_QUICK_EMAILS;
      const isDue = isQuiet || now - mailbox.firstAt >= MAX_QUIET_PERIODS * emailQuietMs;
      if (isDue && mailbox.busyUntil <= now && (await send(core, mailbox)))
        sent.push({ name, at: now });
    }
  }
  // A slow mail server must not delay a shutdown.
  const options = { everyMs: pollMs, signal, log: core.log, failure };
  await Promise.race([repeat(options, sendDue), once(signal, 'abort')]);
}

/** Resolves to whether an e-mail has gone out. */
async function send(core: Core, mailbox: Mailbox): Promise<boolean> {
  const { settings, accounts, events, clock } = core;
  const publication = settings.publications.find(({ key }) => key === mailbox.publication);
  // A copy of the database must not write to the real editors and writers.
  if (publication && (await accounts.deployment.blocker(publication.account))) return false;
  const table = new NoticeTable(core.db);
  const claimed = await table.claim(mailbox, Date.now() + CLAIM_MS, MAX_NOTICES_PER_EMAIL);
  const notices = claimed.filter(({ queuedAt }) => queuedAt > Date.now() - MAX_AGE_MS);
  const email =
    publication && notices.length > 0 && (await compose(core, publication, mailbox, notices));
  let failure;
  try {
    if (email) await events.sendEmail(email);
  } catch (error) {
    const waitMs = retryDelaySince(mailbox.firstAt, clock.intervals.retryMs, HOUR_MS);
    await table.postpone(claimed, Date.now() + waitMs);
    failure = describeMailError(error);
  }
  if (failure) throw new Error(`${failure}. Check the e-mail provider in config/plugins.`);
  await table.delete(claimed);
  return !!email;
}

/** A mail server's refusal quotes the recipient, and a writer's address belongs in no log. */
export function describeMailError(error: unknown): string {
  return summarizeError(error).replace(/[^\s<>"@]+@/g, '…@') || 'no reason was given';
}

/** Resolves to undefined if there is no address any more. */
async function compose(
  core: Core,
  publication: PublicationSettings,
  { recipient }: Mailbox,
  notices: Notice[],
) {
  const isForEditors = recipient === EDITORS;
  const guest = isForEditors
    ? undefined
    : await new GuestTable(core.db).find({ publication: publication.key, did: recipient });
  const to = isForEditors
    ? (publication.editorial?.notify ?? [])
    : [guest?.isEmailConfirmed && guest.email].filter((address) => typeof address === 'string');
  if (to.length === 0) return undefined;

  const { name } = publication;
  const url = isForEditors
    ? `${core.network.ownAddress().adminUrl}/plugins/${PLUGIN_ID}/inbox`
    : getPageUrl(core, publication);
  const footer =
    url && msg(isForEditors ? 'notice.footer.editors' : 'notice.footer.writer', { url });
  const lines = [...notices.map(({ text }) => text), ...(footer ? [footer] : [])];
  return {
    to,
    subject: formatMessage(
      msg(isForEditors ? 'notice.subject.editors' : 'notice.subject.writer', { name }),
    ),
    text: [...new Set(lines.map((line) => formatMessage(line)))].join('\n\n'),
  };
}

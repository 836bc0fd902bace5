// Reads guests' repos for new, changed and deleted submissions: on a timer, and on request.

import { setTimeout as sleep } from 'node:timers/promises';
import { AtUri } from '@atproto/syntax';
import map from 'lodash/map';
import { makeAtUri, parseAtUri } from '../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../shared/collections';
import type { Refreshed } from '../../../../shared/contracts/editorial';
import { formatUtc } from '../../../../shared/datetime/time-zone';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, verbatim, type Message } from '../../../../shared/messages/message';
import type { UntrustedRepo } from '../../atproto/public-repo-client';
import { hashKey } from '../../convert/hash';
import { findDid } from '../../core/accounts/actors';
import type { Core } from '../../core/core';
import { badField, describeRemoteError, explainRemoteError } from '../../core/errors';
import { repeat, createErrorLogger, tickMsOf } from '../../core/jobs';
import { fetchDisplayName } from './contributors';
import { acceptApproved, restoreAccepted } from './decisions';
import { syncEntry } from './entries';
import { GuestTable, isContributor, type Guest } from './guest-table';
import {
  isOurSite,
  openPublication,
  withDeadline,
  type PublicationContext,
} from './publication-context';
import { LIMITS, toSingleLine } from './validate-submission';
import { saveVersion, saveWithdrawal } from './versions';

const DEADLINE_MS = 60_000;
const HEAD_START_MS = 100;
const ERROR_LIMIT = { graphemes: 3_000, bytes: 9_000 };

/** This job checks a guest at each polling interval, and whenever a check is requested. */
export async function watchGuests(core: Core, signal: AbortSignal): Promise<void> {
  const { settings, log } = core;
  const guests = new GuestTable(core.db);
  const running = new Set<Promise<void>>();
  const failure = "Guests' repos could not be checked";
  const options = { everyMs: tickMsOf(settings, core.clock.intervals), signal, log, failure };

  async function check(guest: Guest): Promise<void> {
    if (await guests.claimCheck(guest))
      await checkGuest(await openPublication(core, guest.publication), guest);
  }

  await repeat(options, async () => {
    const intervalMs = settings.pollEveryMinutes * 60_000;
    // A requested check has the time zero, so it is due even with polling off.
    const dueBefore = intervalMs > 0 ? Math.max(1, Math.round(Date.now() - intervalMs)) : 1;
    for (const guest of await guests.listWatched(map(settings.publications, 'key'), dueBefore)) {
      if (signal.aborted) return;
      const work: Promise<void> = check(guest)
        .catch(createErrorLogger(options))
        .finally(() => running.delete(work));
      running.add(work);
      await giveHeadStart(work);
    }
  });
  await Promise.all(running);
}

/** Checks every watched guest of the publications now. */
export async function checkAllGuests(core: Core, keys: string[]): Promise<Refreshed> {
  const checks: Promise<Refreshed['faults']>[] = [];
  for (const key of keys) {
    const context = await openPublication(core, key);
    for (const guest of await context.guests.listWatched([key])) {
      const check = checkGuest(context, guest).then((error) =>
        error ? [{ did: guest.did, reason: formatMessage(error) }] : [],
      );
      checks.push(check);
      await giveHeadStart(check);
    }
  }
  return { checked: checks.length, faults: (await Promise.all(checks)).flat() };
}

/** Puts the document at a pasted AT-URI in the inbox of whichever of the publications it names. */
export async function fetchSubmission(
  core: Core,
  keys: string[],
  typedUri: string,
): Promise<Refreshed> {
  const contexts = await Promise.all(keys.map((key) => openPublication(core, key)));
  const publicRepos = contexts[0]?.publicRepos;
  const parts = parseAtUri(typedUri);
  if (parts?.collection !== DOCUMENT || !publicRepos)
    throw badField('uri', msg('editorial.notDocumentUri'));
  const startedAt = Date.now();
  const did = await findDid(publicRepos, parts.repo, 'uri');
  const record = await explainRemoteError(
    msg('editorial.documentNotRead'),
    publicRepos.open(did).then((repo) => repo.record(DOCUMENT, parts.rkey)),
  );
  if (!record) throw badField('uri', msg('editorial.noDocumentAt', { uri: makeAtUri(parts) }));

  const context = contexts.find((candidate) => isOurSite(candidate, record.value.site));
  if (!context) throw badField('uri', msg('editorial.otherSite'));
  const key = { publication: context.publication.key, did };
  const guest = await context.guests.find(key);
  if (!isContributor(guest)) {
    const advice = guest?.expiresAt
      ? msg('editorial.advice.extendInvitation', { date: formatUtc(guest.expiresAt) })
      : msg('editorial.advice.invite');
    throw badField('uri', msg('editorial.pastedAuthorNotInvited', { author: parts.repo, advice }));
  }
  const row = await context.submissions.ensure(key, record.uri);
  await acceptApproved(context, await saveVersion(context, row, record, startedAt));
  return { checked: 1, faults: [] };
}

/** Resolves to the error, if the repo was not read in full. An error changes no submission. */
export async function checkGuest(
  context: PublicationContext,
  guest: Guest,
): Promise<Message | undefined> {
  const { core, guests, submissions } = context;
  // The time is stored first, so that the stream can request another check during this one.
  await guests.update(guest, { checkedAt: Date.now() });
  const failure = await withDeadline(context, DEADLINE_MS, (timed) => readRepo(timed, guest)).catch(
    (error: unknown) => msg('editorial.repoNotRead', { cause: describeRemoteError(error) }),
  );
  const error = failure && toStorableError(failure);
  await guests.update(
    guest,
    core.network.signal.aborted ? { checkedAt: 0 } : { fault: error ?? null },
  );

  for (const row of await submissions.listByAuthor(guest)) await syncEntry(context, row);
  return error;
}

async function readRepo(context: PublicationContext, guest: Guest): Promise<Message | undefined> {
  const { publication, location, publicRepos, guests, submissions } = context;
  const startedAt = Date.now();
  const repo = await publicRepos.open(guest.did);
  // The handle is verified first, since it can pass to someone else while the PDS is gone.
  await guests.update(guest, {
    handle: await publicRepos.verifyHandle(repo.identity, guest.handle),
  });
  const revision = await repo.revision();
  const inputs = [revision, publication.url, location?.uri, isContributor(guest)];
  const seen = revision ? hashKey(JSON.stringify(inputs)) : null;

  let error: Message | undefined;
  if (!seen || seen !== guest.seen) {
    const result = await readDocuments(context, repo, guest, startedAt);
    const displayName = await fetchDisplayName(repo, guest.displayName);
    await guests.update(guest, { displayName, seen: result === 'complete' ? seen : null });
    if (result === 'over-limit')
      error = msg('editorial.tooManyOpen', { max: LIMITS.openSubmissions });
  }

  for (const row of await submissions.listByAuthor(guest)) {
    const own = (await restoreAccepted(context, row, repo)) ?? (await acceptApproved(context, row));
    error ??= own;
  }
  return error;
}

async function readDocuments(
  context: PublicationContext,
  repo: UntrustedRepo,
  guest: Guest,
  startedAt: number,
) {
  const { submissions } = context;
  const rows = await submissions.listByAuthor(guest);
  const unlisted = new Map(rows.map((row) => [row.uri, row]));
  let openCount = rows.filter(({ status }) => status === 'pending' || status === 'invalid').length;
  let result: 'complete' | 'over-limit' | 'unproven' = 'complete';

  for await (const record of repo.records(DOCUMENT)) {
    const row = unlisted.get(record.uri);
    unlisted.delete(record.uri);
    if (row?.status) {
      await saveVersion(context, row, record, startedAt);
    } else if (isContributor(guest) && isOurSite(context, record.value.site)) {
      openCount += 1;
      if (openCount > LIMITS.openSubmissions) result = 'over-limit';
      else
        await saveVersion(context, await submissions.ensure(guest, record.uri), record, startedAt);
    }
  }

  // A PDS's listing can be wrong. Only a signed repo without the record proves a deletion.
  for (const row of [...unlisted.values()].filter(({ cid }) => cid)) {
    const proof = await repo.prove(DOCUMENT, new AtUri(row.uri).rkey, null);
    if (proof) await saveWithdrawal(context, row, startedAt);
    else result = 'unproven';
  }
  return result;
}

/** An error may quote a guest's server, whose answer can be huge or have control characters. */
function toStorableError(error: Message): Message {
  const text = formatMessage(error);
  const line = toSingleLine(text, ERROR_LIMIT) ?? '';
  return line === text ? error : verbatim(line);
}

/** The next check starts when this one has ended or had a head start, so no slow PDS delays it. */
function giveHeadStart(check: Promise<unknown>): Promise<unknown> {
  return Promise.race([check.catch(() => {}), sleep(HEAD_START_MS)]);
}

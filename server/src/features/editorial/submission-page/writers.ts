// Signs writers in to the submission page and out of it, and lists their submissions.
//
// Under private review a sign-in proves only who the writer is, and its tokens are revoked at once.
// Publishing and withdrawing each ask for a grant of their own, which is revoked after its one write.

import { randomBytes } from 'node:crypto';
import { AtUri } from '@atproto/syntax';
import omit from 'lodash/omit';
import { makeAtUri, parseActor } from '../../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../../shared/collections';
import {
  NEEDS_GRANT,
  type OwnSubmission,
  type WriterView,
} from '../../../../../shared/contracts/submission-page';
import { formatUtc } from '../../../../../shared/datetime/time-zone';
import { CodedError, formatMessage } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../../shared/settings/schema';
import { buildClientMetadata, getClientKind } from '../../../atproto/oauth/client-metadata';
import { RevokedError } from '../../../atproto/oauth/sessions';
import type { SignInRedirect } from '../../../atproto/oauth/sign-ins';
import type { Repo } from '../../../atproto/repo';
import { hashKey } from '../../../convert/hash';
import type { JsonRecord } from '../../../convert/mapping/record';
import { findDid } from '../../../core/accounts/actors';
import { getDeclaredScopes, IMAGE_SCOPE, repoScope } from '../../../core/accounts/oauth-scopes';
import type { Core } from '../../../core/core';
import { forbidden, explainRemoteError } from '../../../core/errors';
import { toVersionKey } from '../archive-table';
import { checkGuest } from '../check-repos';
import { isContributor, type Guest, type GuestKey } from '../guest-table';
import { findTakenRecordPath } from '../paths';
import { isPrivateReview, type PublicationContext } from '../publication-context';
import {
  describeLatest,
  getLatestVersion,
  getLiveCid,
  type SubmissionRow,
} from '../submission-table';
import { DraftTable } from './draft-table';

export interface Writer extends GuestKey {
  /** The id of the writer's OAuth session, unless they have only proved who they are. */
  session: string | null;
}

const SESSION_MS = 2 * 60 * 60_000;
/** A cookie that stands for no token can last through a day of writing. */
const IDENTITY_MS = 24 * 60 * 60_000;
const SINGLE_GRANT_MS = 5 * 60_000;
const MAX_EVENTS_SHOWN = 20;
const WRITER_SCOPES = ['atproto', repoScope(DOCUMENT), IMAGE_SCOPE];

export class SignedOutError extends CodedError {
  constructor() {
    super(msg('submission.signedOut'));
  }
}

export class NeedsGrantError extends CodedError {
  constructor() {
    super(msg(NEEDS_GRANT));
  }
}

/** Someone with no invitation and nothing to withdraw or delete is refused before they grant any access. */
export async function beginSignIn(
  context: PublicationContext,
  handle: string,
): Promise<SignInRedirect> {
  const { core, publication, publicRepos, guests, submissions } = context;
  const key = { publication: publication.key, did: await findDid(publicRepos, handle, 'handle') };
  const actor = parseActor(handle) ?? key.did;
  const guest = await guests.find(key);
  const blocker = findWriterBlocker(context, guest, actor);
  const hasData = async () =>
    !!guest?.email ||
    (await submissions.listByAuthor(key)).some(isListed) ||
    (await new DraftTable(core.db, key).list()).length > 0;
  if (blocker && !(await hasData())) throw forbidden(blocker);
  return authorize(context, actor, isPrivateReview(publication) ? 'identity' : 'repo');
}

/** Begins an OAuth flow, for the writer's identity alone or for access to their repo. */
export async function authorize(
  { core, publication }: PublicationContext,
  actor: string,
  access: 'identity' | 'repo',
): Promise<SignInRedirect> {
  const address = core.network.ownAddress();
  const isLoopback = getClientKind(address) === 'loopback';
  const declaredScopes = isLoopback ? WRITER_SCOPES : await getDeclaredScopes(core);
  const { signIns } = await core.accounts.oauth(publication.account);
  const request = {
    actor,
    scopes: access === 'repo' ? WRITER_SCOPES : ['atproto'],
    clientMetadata: buildClientMetadata(address, declaredScopes),
    purpose: { kind: 'guest', publication: publication.key, access },
    lifetimeMs: isPrivateReview(publication) ? SINGLE_GRANT_MS : SESSION_MS,
  };
  return explainRemoteError(
    msg('submission.failure.signIn', { actor }),
    signIns.begin(request, msg('network.useCommandLine')),
  );
}

/** Resolves to the writer's cookie. Only a hash of its token is stored. */
export async function issueToken(
  { accounts }: Pick<Core, 'accounts'>,
  publication: PublicationSettings,
  writer: Writer,
) {
  const value = randomBytes(32).toString('base64url');
  const lifetimeMs = isPrivateReview(publication) ? IDENTITY_MS : SESSION_MS;
  await accounts.vault.add(toSecretName(value), writer, lifetimeMs);
  return { value, lifetimeMs };
}

/** The grant covers all the writer's documents, so only submitting, publishing and withdrawing use it. */
export async function withWritableRepo<Result>(
  context: PublicationContext,
  writer: Writer,
  write: (repo: Repo) => Promise<Result>,
): Promise<Result> {
  const { core, publication } = context;
  const { session } = writer;
  if (!session) throw new NeedsGrantError();
  const { sessions } = await core.accounts.oauth(publication.account);
  try {
    return await write((await sessions.open(session)).repo);
  } catch (error) {
    if (!(error instanceof RevokedError)) throw error;
    throw isPrivateReview(publication) ? new NeedsGrantError() : new SignedOutError();
  } finally {
    await endSingleGrant(context, writer);
  }
}

export async function endSingleGrant(
  { core, publication }: PublicationContext,
  { session }: Writer,
) {
  if (session && isPrivateReview(publication))
    await (await core.accounts.oauth(publication.account)).sessions.revoke(session);
}

/** The inbox learns of a write from the usual check of the repo. Resolves to that check's error. */
export async function updateInbox(
  context: PublicationContext,
  writer: GuestKey,
): Promise<Message | undefined> {
  const guest = await context.guests.find(writer);
  return guest && checkGuest(context, guest);
}

export function findOwnSubmission(
  { submissions }: PublicationContext,
  { publication, did }: GuestKey,
  rkey: string,
) {
  return submissions.find(publication, makeAtUri({ repo: did, collection: DOCUMENT, rkey }));
}

export async function authenticate(
  { core, publication }: PublicationContext,
  token = '',
): Promise<Writer> {
  const writer = await core.accounts.vault.get<Writer>(toSecretName(token));
  if (writer?.publication === publication.key) return writer;
  throw new SignedOutError();
}

export async function signOut({ accounts }: Pick<Core, 'accounts'>, token = ''): Promise<void> {
  const writer = await accounts.vault.take<Writer>(toSecretName(token));
  if (writer?.session) await (await accounts.oauth()).sessions.revoke(writer.session);
}

export async function assertContributor(
  context: PublicationContext,
  writer: GuestKey,
): Promise<void> {
  const guest = await context.guests.find(writer);
  const blocker = findWriterBlocker(context, guest, guest?.handle ?? writer.did);
  if (blocker) throw forbidden(blocker);
}

export async function describeWriter(
  context: PublicationContext,
  writer: Writer,
): Promise<WriterView> {
  const { did } = writer;
  const guest = await context.guests.find(writer);
  const rows = await context.submissions.listByAuthor(writer);
  const submissions: OwnSubmission[] = [];
  for (const row of rows.filter(isListed).toReversed()) {
    const { title, draft, reason } = describeLatest(row);
    const history = (await context.history.list(row)).slice(-MAX_EVENTS_SHOWN);
    submissions.push({
      ...{ rkey: new AtUri(row.uri).rkey, title, draft, isPublic: !!row.cid },
      history: history.map((entry) => omit(entry, 'by')),
      status: row.status,
      latest: getLatestVersion(row),
      reason: formatMessage(reason ?? (await findPathError(context, row))),
      liveTitle: await findLiveTitle(context, row),
      url: row.livePath && context.publication.url + row.livePath,
    });
  }
  return {
    did,
    name: guest?.handle ? `@${guest.handle}` : did,
    refusal: formatMessage(findWriterBlocker(context, guest, guest?.handle ?? did)),
    submissions,
    email: guest?.email ? { address: guest.email, isConfirmed: guest.isEmailConfirmed } : null,
  };
}

function toSecretName(token: string): string {
  return `writer:${hashKey(token)}`;
}

function findWriterBlocker(
  context: PublicationContext,
  guest: Guest | undefined,
  actor: string,
): Message | null {
  if (isContributor(guest)) return null;
  const publication = context.publication.name;
  return guest?.role && guest.expiresAt
    ? msg('submission.invitationEnded', { actor, publication, date: formatUtc(guest.expiresAt) })
    : msg('submission.notInvited', { actor, publication });
}

function isListed(row: SubmissionRow): row is SubmissionRow & Pick<OwnSubmission, 'status'> {
  return row.status !== null && row.status !== 'orphaned';
}

/** A submission's path may have been taken since, or it may have been written with another app. */
async function findPathError(
  context: PublicationContext,
  row: SubmissionRow,
): Promise<Message | null> {
  const json = row.draft
    ? await context.archives.readRecordCopy(toVersionKey(row, row.draft.cid))
    : row.cid !== row.acceptedCid && (await context.submissions.readRecord(row));
  const path = json && (await findTakenRecordPath(context, JSON.parse(json) as JsonRecord, row));
  return path ? msg('submission.pathTaken', { path }) : null;
}

async function findLiveTitle(
  { archives }: PublicationContext,
  row: SubmissionRow,
): Promise<string | null> {
  const cid = getLiveCid(row);
  if (!cid) return null;
  if (cid === row.cid) return row.title;
  return (await archives.read(toVersionKey(row, cid), 'article'))?.title ?? null;
}

// Who is at the page: signing in and out, and what they may do.

import { randomBytes } from 'node:crypto';
import { AtUri } from '@atproto/syntax';
import { parseActor } from '../../../shared/client/actor';
import type { WriterView } from '../../../shared/contracts/submission-page';
import type { Desk } from '../editorial/desk';
import { clientKindOf, clientMetadataOf } from '../network/oauth/client-metadata';
import type { Departure } from '../network/oauth/sign-ins';
import { findDid } from '../publishing/actors';
import { forbidden, refusingFaults } from '../publishing/refusal';
import { GUEST_SCOPES, declaredScopes } from '../publishing/scopes';
import { isContributor, type Guest, type GuestKey } from '../storage/guests';
import { hashKey } from '../storage/key-hash';

export interface Writer extends GuestKey {
  /** The id of their OAuth session. */
  session: string;
}

export const VISIT_MS = 2 * 60 * 60_000;

const nameOf = (token: string) => `writer:${hashKey(token)}`;

export class SignedOutError extends Error {
  override message = 'Your sign-in has ended. Sign in again to go on.';
}

/** Someone who could do nothing here is told so before they are asked to allow anything. */
export async function beginSignIn(desk: Desk, handle: string): Promise<Departure> {
  const key = { publication: desk.publication.key, did: await findDid(desk, handle, 'handle') };
  const actor = parseActor(handle) ?? key.did;
  const refusal = refusalOf(desk, await desk.guests.find(key), actor);
  if (refusal && (await submissionsOf(desk, key)).length === 0) {
    throw forbidden(refusal);
  }

  const address = desk.ownAddress();
  const declared = clientKindOf(address) === 'loopback' ? GUEST_SCOPES : await declaredScopes(desk);
  const { signIns } = await desk.connections.oauth(desk.publication.account);
  return refusingFaults(
    'You could not be signed in',
    signIns.begin({
      actor,
      scopes: GUEST_SCOPES,
      clientMetadata: clientMetadataOf(address, declared),
      purpose: { kind: 'guest', publication: key.publication },
      lifetimeMs: VISIT_MS,
    }),
  );
}

/** Resolves to the token for their cookie, of which only a hash is kept. */
export async function admit({ connections }: Pick<Desk, 'connections'>, writer: Writer) {
  const token = randomBytes(32).toString('base64url');
  await connections.vault.add(nameOf(token), writer, VISIT_MS);
  return token;
}

export async function findWriter({ connections, publication }: Desk, token = ''): Promise<Writer> {
  const writer = await connections.vault.get<Writer>(nameOf(token));
  if (writer?.publication === publication.key) return writer;
  throw new SignedOutError();
}

export async function signOut({ connections }: Pick<Desk, 'connections'>, token = '') {
  const writer = await connections.vault.take<Writer>(nameOf(token));
  if (writer) await (await connections.oauth()).sessions.revoke(writer.session);
}

export async function describeWriter(desk: Desk, writer: Writer): Promise<WriterView> {
  const guest = await desk.guests.find(writer);
  return {
    did: writer.did,
    name: guest?.handle ? `@${guest.handle}` : writer.did,
    refusal: refusalOf(desk, guest, guest?.handle ?? writer.did),
    submissions: await submissionsOf(desk, writer),
  };
}

export async function assertContributor(desk: Desk, writer: Writer): Promise<void> {
  const guest = await desk.guests.find(writer);
  const refusal = refusalOf(desk, guest, guest?.handle ?? writer.did);
  if (refusal) throw forbidden(refusal);
}

function refusalOf({ publication: { name } }: Desk, guest: Guest | undefined, actor: string) {
  if (isContributor(guest)) return null;
  return guest?.role && guest.expiresAt
    ? `The invitation of ${actor} to ${name} ended on ${guest.expiresAt.slice(0, 10)}. Ask its editors to renew it.`
    : `${actor} is not a contributor to ${name}. Ask its editors to invite you.`;
}

async function submissionsOf({ submissions, publication }: Desk, key: GuestKey) {
  const rows = await submissions.by(key);
  return rows.toReversed().flatMap(({ uri, title, status, reason, livePath }) => {
    if (!status || status === 'orphaned') return [];
    const url = livePath && publication.url + livePath;
    return { rkey: new AtUri(uri).rkey, title, status, reason, url };
  });
}

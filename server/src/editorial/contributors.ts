import { errors } from '@strapi/utils';
import map from 'lodash/map';
import { parseActor } from '../../../shared/client/actor';
import { ROLE_LIMIT } from '../../../shared/client/editorial-lexicons';
import type { Contributor } from '../../../shared/contracts/editorial';
import { cutToFit } from '../../../shared/text-limit';
import { readingsOf } from '../mapping/date-text';
import { faultOf } from '../network/strangers';
import { findDid } from '../publishing/actors';
import type { PublishingContext } from '../publishing/context';
import { badField, refusal } from '../publishing/refusal';
import type { Guest } from '../storage/guests';
import { Priority } from '../sync/outbox';
import { NO_AUTHORITY, authorityFor } from './authority';
import { handleOf } from './byline';
import type { Desk } from './desk';
import { contributorSubject } from './subjects';

interface Invitation {
  actor: string;
  role?: string;
  /** Left out, it stays as it is. Null removes it. */
  expiresAt?: string | null;
}

const DEFAULT_ROLE = 'author';
const DAY_MS = 86_400_000;

/** For someone who is a contributor already, it changes what is given. */
export async function addContributor(desk: Desk, invitation: Invitation): Promise<Contributor> {
  const { publication, guests } = desk;
  const role = readRole(invitation.role);
  const expiresAt = readEnd(invitation.expiresAt);
  if (!(await authorityFor(desk, publication))) throw refusal(NO_AUTHORITY);

  const key = { publication: publication.key, did: await findDid(desk, invitation.actor) };
  if (key.did === desk.location?.did) {
    throw badField('actor', "That is the publication's own account, which needs no invitation.");
  }
  const before = await guests.find(key);
  const current = before?.role ? before : undefined;
  const handle = current ? current.handle : await confirmAccount(desk, key.did);

  await guests.ensure(key);
  await desk.transaction(async () => {
    await guests.update(key, {
      role: role ?? current?.role ?? DEFAULT_ROLE,
      expiresAt: expiresAt === undefined ? (current?.expiresAt ?? null) : expiresAt,
      invitedAt: current?.invitedAt ?? new Date().toISOString(),
      handle,
      checkedAt: 0,
    });
    await desk.outbox.mark([contributorSubject(key)], { priority: Priority.live });
  });
  const [added] = await describe(desk, await guests.all([key.publication], [key.did]));
  return added as Contributor;
}

/** Their accepted articles stay, and are still watched. */
export async function removeContributor(desk: Desk, typed: string): Promise<void> {
  const { publication, guests } = desk;
  const actor = parseActor(typed);
  const named = (await guests.all([publication.key])).filter(
    ({ did, handle }) => actor === did || actor === handle,
  );
  // The handle of someone who was removed long ago may be another's by now.
  const guest = named.find(({ role }) => role) ?? named[0];
  if (!guest)
    throw new errors.NotFoundError(`${typed} is not a contributor to "${publication.name}".`);
  await desk.transaction(async () => {
    await guests.update(guest, { role: null, expiresAt: null });
    await desk.outbox.mark([contributorSubject(guest)], { priority: Priority.live });
  });
}

export async function listContributors(context: PublishingContext, keys: string[]) {
  return describe(
    context,
    (await context.guests.all(keys)).filter(({ role }) => role),
  );
}

async function confirmAccount(desk: Desk, did: string): Promise<string | null> {
  const repo = await desk.strangers.open(did).catch((error: unknown) => {
    throw badField('actor', `The account was not found, because ${faultOf(error)}.`);
  });
  return handleOf(desk, repo, null);
}

function readRole(typed = ''): string | undefined {
  const role = typed
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .toWellFormed();
  if (cutToFit(role, ROLE_LIMIT) === role) return role || undefined;
  throw badField('role', `A role has at most ${ROLE_LIMIT.graphemes} characters.`);
}

function readEnd(typed: string | null | undefined): string | null | undefined {
  if (!typed?.trim()) return typed === undefined ? undefined : null;
  const [time, other] = readingsOf(typed.trim());
  if (time === undefined || other !== undefined) {
    throw badField('expiresAt', `"${typed}" is not clearly one date. Write it as 2030-01-31.`);
  }
  // A day without a time is their last.
  const end = typed.includes(':') ? time : time + DAY_MS - 1;
  if (end <= Date.now()) throw badField('expiresAt', 'The end date has passed.');
  return new Date(end).toISOString();
}

async function describe({ states }: PublishingContext, guests: Guest[]): Promise<Contributor[]> {
  const known = await states.of(map(guests, contributorSubject));
  return guests.map(({ publication, did, handle, displayName, expiresAt, ...guest }) => {
    const state = known.find((item) => item.publication === publication && item.subject === did);
    return {
      publication,
      did,
      handle,
      displayName,
      role: guest.role ?? '',
      createdAt: guest.invitedAt ?? '',
      expiresAt,
      uri: state?.cid ? state.uri : null,
      checkedAt: guest.checkedAt ? new Date(guest.checkedAt).toISOString() : null,
      reason: state?.lastError ?? guest.fault,
    };
  });
}

import filter from 'lodash/filter';
import isUndefined from 'lodash/isUndefined';
import map from 'lodash/map';
import omitBy from 'lodash/omitBy';
import pick from 'lodash/pick';
import { ROLE_LIMIT } from '../../../../shared/client/editorial';
import { parseActor } from '../../../../shared/client/identifiers';
import type { Contributor } from '../../../../shared/contracts/editorial';
import {
  toOffsetAndLimit,
  toPaged,
  type Paged,
  type Paging,
} from '../../../../shared/contracts/paging';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { cutToFit } from '../../../../shared/text-limit';
import {
  describeFailure,
  type PublicRepoClient,
  type UntrustedRepo,
} from '../../atproto/public-repo-client';
import { findDid } from '../../core/accounts/actors';
import type { Core } from '../../core/core';
import { badField, blocked, notFound } from '../../core/errors';
import { selectPublication, selectPublications } from '../../core/sync/select';
import { Priority } from '../../core/sync/subject';
import { GuestTable, toAuthor, type Guest, type GuestKey } from './guest-table';
import { parseFutureDate } from './input';
import { getPageUrl, type PublicationContext } from './publication-context';
import { contributorSubject, findAuthority } from './records';
import { toSingleLine } from './validate-submission';

interface Invitation {
  actor: string;
  role?: string;
  /** Null removes the end date, and undefined leaves it as it is. */
  expiresAt?: string | null;
}

type EditableFields = Pick<Contributor, 'role' | 'expiresAt'>;

const DEFAULT_ROLE = 'author';
const NAME_LIMIT = { graphemes: 64, bytes: 640 };

/**
 * Invites someone, or changes the given fields of an existing contributor. `shown` has the values
 * that the editor's form began with, so that they cannot undo a change that they have not seen.
 */
export async function addContributor(
  { core, publication, location, publicRepos, guests }: PublicationContext,
  invitation: Invitation,
  shown?: EditableFields,
): Promise<Contributor> {
  const fields: Partial<EditableFields> = omitBy(
    {
      role: parseRole(invitation.role),
      expiresAt: parseFutureDate('expiresAt', invitation.expiresAt),
    },
    isUndefined,
  );
  if (!(await findAuthority(core, publication))) throw blocked(msg('editorial.noAuthority'));

  const did = await findDid(publicRepos, invitation.actor);
  if (did === location?.did) throw badField('actor', msg('editorial.ownAccount'));
  const key = { publication: publication.key, did };
  const isListed = !!(await guests.find(key))?.role;
  const account = isListed ? {} : await verifyAccount(publicRepos, did);

  await guests.ensure(key);
  await core.db.transaction(async () => {
    if (shown) {
      await editContributor(guests, key, fields, shown);
    } else {
      const defaults = { role: DEFAULT_ROLE, expiresAt: null, invitedAt: new Date().toISOString() };
      await guests.update(key, defaults, { role: null });
      await guests.update(key, { ...fields, ...account, checkedAt: 0 });
    }
    await core.outbox.mark([contributorSubject(key)], { priority: Priority.live });
  });
  const [added] = await toContributors(core, await guests.list([publication.key], [did]));
  return added as Contributor;
}

/** The contributor's accepted articles stay on the site, and are still watched. */
export async function removeContributor(
  { core, publication, guests }: PublicationContext,
  typed: string,
) {
  const actor = parseActor(typed);
  const matches = (await guests.list([publication.key])).filter(
    ({ did, handle }) => actor === did || actor === handle,
  );
  // The handle of someone who was removed long ago may be a current contributor's by now.
  const guest = matches.find(({ role }) => role) ?? matches[0];
  if (!guest)
    throw notFound(
      msg('editorial.notContributor', { actor: typed, publication: publication.name }),
    );
  await core.db.transaction(async () => {
    await guests.update(guest, { role: null, expiresAt: null });
    await core.outbox.mark([contributorSubject(guest)], { priority: Priority.live });
  });
}

export async function listContributors(core: Core, keys: string[]) {
  const guests = await new GuestTable(core.db).list(keys);
  return toContributors(core, filter(guests, 'role'));
}

/** People search by a part of a name or a role, and also paste a handle or a profile's URL. */
export async function searchContributors(
  core: Core,
  { publication, search = '', ...paging }: Paging & { publication?: string; search?: string },
): Promise<Paged<Contributor>> {
  const publications = map(selectPublications(core, publication), 'key');
  const typed = search.replace(/\p{Cc}/gu, ' ').trim();
  const text = parseActor(typed) ?? typed.replace(/^@/, '');
  const { rows, total } = await new GuestTable(core.db).listContributors(
    { publications, text },
    toOffsetAndLimit(paging),
  );
  return toPaged(await toContributors(core, rows), total, paging);
}

/** Reads the name in the account's Bluesky profile. If the PDS fails, the `known` name stays. */
export function fetchDisplayName(
  repo: UntrustedRepo,
  known: string | null,
): Promise<string | null> {
  return repo.record('app.bsky.actor.profile', 'self').then(
    (profile) => toSingleLine(profile?.value.displayName, NAME_LIMIT),
    () => known,
  );
}

async function editContributor(
  guests: GuestTable,
  key: GuestKey,
  fields: Partial<EditableFields>,
  shown: EditableFields,
) {
  const changes = { ...fields, checkedAt: 0 };
  const isSaved =
    (await guests.update(key, changes, pick(shown, Object.keys(fields)))) ||
    // A form that is sent again, after its reply was lost, finds its own values in the row.
    (await guests.update(key, changes, fields));
  if (!(await guests.find(key))?.role) throw blocked(msg('editorial.contributorRemovedByOther'));
  if (!isSaved) throw blocked(msg('editorial.contributorChangedByOther'));
}

async function verifyAccount(publicRepos: PublicRepoClient, did: string) {
  const { identity } = await publicRepos.open(did).catch((error: unknown) => {
    throw badField('actor', msg('editorial.accountNotFound', { cause: describeFailure(error) }));
  });
  return { handle: await publicRepos.verifyHandle(identity, null) };
}

function parseRole(typed = ''): string | undefined {
  const role = typed
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .toWellFormed();
  if (cutToFit(role, ROLE_LIMIT) === role) return role || undefined;
  throw badField('role', msg('editorial.roleTooLong', { max: ROLE_LIMIT.graphemes }));
}

async function toContributors(core: Core, guests: Guest[]): Promise<Contributor[]> {
  const states = await core.records.of(guests.map(contributorSubject));
  return guests.map((guest) => {
    const { publication, did, checkedAt } = guest;
    const state = states.find((item) => item.publication === publication && item.subject === did);
    const pageUrl = getPageUrl(core, selectPublication(core, publication));
    return {
      publication,
      ...toAuthor(did, guest),
      role: guest.role ?? '',
      createdAt: guest.invitedAt ?? '',
      expiresAt: guest.expiresAt,
      uri: state?.cid ? state.uri : null,
      checkedAt: checkedAt ? new Date(checkedAt).toISOString() : null,
      reason: formatMessage(state?.lastError ?? guest.fault),
      invitationUrl:
        pageUrl && `${pageUrl}?${new URLSearchParams({ handle: guest.handle ?? did })}`,
    };
  });
}

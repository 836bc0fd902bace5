// A writer may leave an address to hear of decisions. Nothing else is sent there until it is confirmed.

import { randomBytes } from 'node:crypto';
import type { PageCalls } from '../../../../../shared/contracts/submission-page';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg } from '../../../../../shared/messages/message';
import { emailAddress } from '../../../../../shared/settings/values';
import { hashKey } from '../../../convert/hash';
import { badRequest } from '../../../core/errors';
import type { GuestKey } from '../guest-table';
import { describeMailError } from '../notices';
import { getPageUrl, type PublicationContext } from '../publication-context';
import { DraftError } from '../writing/draft';
import { limiters } from './rate-limiter';

const CONFIRMATION_HOURS = 24;
const MAX_ADDRESS_LENGTH = 254;

type Confirmation = GuestKey & { email: string };

const toSecretName = (token: string) => `email:${hashKey(token)}`;

export async function setEmail(
  { core, publication, guests }: PublicationContext,
  { did }: GuestKey,
  { address }: PageCalls['set-email']['input'],
): Promise<object> {
  const writer = { publication: publication.key, did };
  const typed = address.trim().replace(/^mailto:|^.*<(?=.*>$)|>$/gi, '');
  if (!typed)
    return guests.update(writer, { email: null, isEmailConfirmed: false }).then(() => ({}));

  const email = typed.length <= MAX_ADDRESS_LENGTH && emailAddress.safeParse(typed).data;
  if (!email || /\p{C}/u.test(email)) throw new DraftError(msg('submission.email.invalid'));
  const guest = await guests.find(writer);
  if (!guest) throw new DraftError(msg('submission.email.notInvited'));
  if (guest.isEmailConfirmed && guest.email?.toLowerCase() === email.toLowerCase()) return {};

  limiters.email.consume(did);
  const token = randomBytes(32).toString('base64url');
  const confirmation: Confirmation = { ...writer, email };
  await core.accounts.vault.add(toSecretName(token), confirmation, CONFIRMATION_HOURS * 3_600_000);
  // The token is in the fragment, so that it reaches no log.
  const url = `${getPageUrl(core, publication)}#confirm=${token}`;
  const params = {
    name: publication.name,
    account: guest.handle ?? did,
    url,
    hours: CONFIRMATION_HOURS,
  };
  try {
    await core.events.sendEmail({
      to: [email],
      subject: formatMessage(msg('notice.subject.confirm', params)),
      text: formatMessage(msg('notice.confirm', params)),
    });
  } catch (error) {
    core.log.error(`A writer's address could not be e-mailed: ${describeMailError(error)}.`);
    throw new DraftError(msg('submission.email.notSent'));
  }
  await guests.update(writer, { email, isEmailConfirmed: false });
  return {};
}

/** It needs no sign-in, since the link is often opened on another device. */
export async function confirmEmail(
  { core, guests }: PublicationContext,
  token: string,
): Promise<object> {
  const found = await core.accounts.vault.get<Confirmation>(toSecretName(token));
  if (found && (await guests.update(found, { isEmailConfirmed: true }, { email: found.email })))
    return {};
  throw badRequest(msg('submission.email.linkExpired'));
}

// The two kinds of record that a publication keeps about its guests: contributors and acceptances.

import { isValidDatetime } from '@atproto/syntax';
import { z } from 'zod';
import { isValidAuthority } from '../../../../shared/client/editorial';
import { makeAtUri, parseAtUri } from '../../../../shared/client/identifiers';
import { DOCUMENT, type EditorialKind } from '../../../../shared/collections';
import type { PublicationSettings } from '../../../../shared/settings/schema';
import { isStorableDid } from '../../core/accounts/actors';
import type { Core } from '../../core/core';
import type { Subject } from '../../core/sync/subject';
import type { GuestKey } from './guest-table';
import type { SubmissionRow } from './submission-table';
import { LIMITS } from './validate-submission';

export const EDITORIAL_KINDS: EditorialKind[] = ['contributor', 'acceptance'];
export const CID_PATTERN = /^\w{1,128}$/;

const datetime = z.string().refine(isValidDatetime);
const cid = z.string().regex(CID_PATTERN);

export const contributorRecord = z.object({
  subject: z.string().refine(isStorableDid),
  role: z.string().regex(/^\P{Cc}+$/u),
  expiresAt: datetime.optional(),
  createdAt: datetime,
});

export const acceptanceRecord = z.object({
  document: z.object({ uri: z.string().refine(isDocumentUri), cid }),
  references: z
    .array(z.object({ uri: z.string().refine(isRecordUri), cid }))
    .max(LIMITS.references)
    .optional(),
  createdAt: datetime,
});

export function contributorSubject({ publication, did }: GuestKey): Subject {
  return { source: 'contributor', publication, subject: did };
}

/** The subject is the article, so that accepting a new version updates the same record. */
export function acceptanceSubject({ publication, key }: SubmissionRow): Subject {
  return { source: 'acceptance', publication, subject: key };
}

/** Finds the NSID authority of the two collections. By default it is the reversed host name. */
export async function findAuthority(
  { scopes }: Pick<Core, 'scopes'>,
  { key, url, editorial }: PublicationSettings,
): Promise<string | undefined> {
  const reversed = new URL(url).hostname.split('.').filter(Boolean).reverse().join('.');
  const authority = (await scopes.configs.find(key))?.authority ?? editorial?.authority ?? reversed;
  return isValidAuthority(authority) ? authority : undefined;
}

/** Records cannot change collection, so the first authority outlasts a new URL or setting. */
export async function pinAuthority(
  { scopes }: Pick<Core, 'scopes'>,
  key: string,
  authority: string,
) {
  const { configs } = scopes;
  if (!(await configs.find(key))?.authority) await configs.update(key, { authority });
}

function isRecordUri(uri: string): boolean {
  const parts = parseAtUri(uri);
  return !!parts && makeAtUri(parts) === uri;
}

function isDocumentUri(uri: string): boolean {
  const parts = parseAtUri(uri);
  return parts?.collection === DOCUMENT && isStorableDid(parts.repo) && makeAtUri(parts) === uri;
}

import type { PublicationSettings } from '../../../../shared/settings/schema';
import { normalizeSiteUrl } from '../../../../shared/site-url';
import { getRoutesUrl } from '../../atproto/oauth/client-metadata';
import type { PublicRepoClient } from '../../atproto/public-repo-client';
import type { Convert } from '../../convert/conversions';
import type { Core } from '../../core/core';
import { selectPublication } from '../../core/sync/select';
import { ArchiveTable } from './archive-table';
import { GuestTable } from './guest-table';
import { HistoryTable } from './history-table';
import { SubmissionTable } from './submission-table';

/** What a request or a check needs in order to work on one publication's guest articles. */
export interface PublicationContext {
  core: Core;
  publication: PublicationSettings;
  /** The publication record's address, which is unknown until its account has signed in. */
  location?: { did: string; uri: string };
  publicRepos: PublicRepoClient;
  convert: Convert;
  /** The history names this admin for a decision. */
  editor: string | null;
  guests: GuestTable;
  submissions: SubmissionTable;
  archives: ArchiveTable;
  history: HistoryTable;
}

/** Waits for a sign-in or a repo search that is under way, since those give the `location`. */
export async function openPublication(core: Core, key: string): Promise<PublicationContext> {
  const publication = selectPublication(core, key);
  return {
    core,
    publication,
    location: await core.scopes.locate(publication),
    publicRepos: await core.network.publicRepos(publication.account),
    convert: core.conversions.run,
    editor: null,
    guests: new GuestTable(core.db),
    submissions: new SubmissionTable(core.db),
    archives: new ArchiveTable(core.db),
    history: new HistoryTable(core.db),
  };
}

/** Runs `work` with a context whose requests to guests' servers are aborted after `ms`. */
export function withDeadline<Result>(
  context: PublicationContext,
  ms: number,
  work: (context: PublicationContext) => Promise<Result>,
): Promise<Result> {
  return context.publicRepos.withDeadline(ms, (publicRepos) => work({ ...context, publicRepos }));
}

/** A document's `site` may name the publication by its AT-URI or by its URL. */
export function isOurSite({ publication, location }: PublicationContext, site: unknown): boolean {
  if (typeof site !== 'string') return false;
  return site.trim() === location?.uri || normalizeSiteUrl(site) === publication.url;
}

export function isPrivateReview({ editorial }: PublicationSettings): boolean {
  return editorial?.review === 'private';
}

/** Returns null unless the publication has a submission page, which private review needs. */
export function getPageUrl({ network }: Pick<Core, 'network'>, publication: PublicationSettings) {
  const hasPage = publication.editorial?.submissionPage || isPrivateReview(publication);
  return hasPage ? `${getRoutesUrl(network.ownAddress())}/submit/${publication.key}` : null;
}

import { AtUri } from '@atproto/syntax';
import type { RecordDetails } from '../../../shared/contracts/panel/records';
import type { Forecast } from '../operations/forecast';
import type { PublishingContext } from '../publishing/context';

/** Gives a function that says where a record is, and what is amiss with it. */
export async function recordDescriber({ accounts, settings }: PublishingContext) {
  const rows = await Promise.all(settings.accountSetups.map(({ name }) => accounts.find(name)));

  function urlOf(uri: string): string | null {
    const { host: repo, collection, rkey } = new AtUri(uri);
    const pds = rows.find((row) => row?.did === repo)?.pds;
    const query = new URLSearchParams({ repo, collection, rkey }).toString();
    return pds ? `${pds}/xrpc/com.atproto.repo.getRecord?${query}` : null;
  }

  return ({ stored, isPublic, reason }: Forecast): RecordDetails => {
    const uri = (isPublic && stored?.uri) || null;
    const formerUri = stored?.formerUri ?? null;
    return {
      uri,
      recordUrl: uri && urlOf(uri),
      formerUri,
      reason,
      warnings: stored?.warnings ?? [],
    };
  };
}

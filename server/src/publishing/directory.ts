import { AtUri, isValidDid } from '@atproto/syntax';
import type { PublicationSettings } from '../../../shared/settings/schema';
import type { LoadedSettings } from '../settings/read-settings';
import type { AccountTable } from '../storage/accounts';
import { uriOf } from '../sync/observe';
import type { States } from '../sync/states';
import { publicationSubject } from './targets';

/** Where a publication is on the network, or is going to be. */
export interface Location {
  did: string;
  uri: string;
  /** The repo has not been searched yet, so a record to adopt may still turn up. */
  provisional: boolean;
}

/** Answers from the database alone, so it works while the PDS is down. */
export class Directory {
  constructor(
    private readonly deps: {
      settings: LoadedSettings;
      states: States;
      accounts: AccountTable;
      /** Waits, briefly, for a first sign-in that is under way. */
      introduced: (account: string) => Promise<void>;
    },
  ) {}

  /** Undefined until the account's DID is known. */
  async locate(publication: PublicationSettings): Promise<Location | undefined> {
    const location = await this.locateNow(publication);
    if (location && !location.provisional) return location;
    await this.deps.introduced(publication.account);
    return this.locateNow(publication);
  }

  async locateNow({ key, account }: PublicationSettings): Promise<Location | undefined> {
    const [state] = await this.deps.states.of([publicationSubject(key)]);
    if (state?.uri) return { did: new AtUri(state.uri).host, uri: state.uri, provisional: false };

    const did = await this.didOf(account);
    return state && did ? { did, uri: uriOf(did, state), provisional: true } : undefined;
  }

  private async didOf(account: string): Promise<string | undefined> {
    const setup = this.deps.settings.accountSetups.find(({ name }) => name === account);
    const identifier = setup?.credentials?.identifier ?? '';
    if (isValidDid(identifier)) return identifier;
    return (await this.deps.accounts.find(account))?.did ?? undefined;
  }
}

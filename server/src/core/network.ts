import { MAIN_ACCOUNT } from '../../../shared/settings/schema';
import { AppViewClient } from '../atproto/app-view';
import { IndexClient } from '../atproto/indexes';
import { LexiconCatalog } from '../atproto/lexicons/catalog';
import { resolveLexicon } from '../atproto/lexicons/resolve';
import type { OwnAddress } from '../atproto/oauth/client-metadata';
import { PublicRepoClient } from '../atproto/public-repo-client';
import type { Database } from '../strapi/database';
import { AccountTable } from './accounts/tables';
import { LexiconTable } from './assets/tables';
import { getTrustedUrls } from './settings/account-setups';
import type { LoadedSettings } from './settings/read-settings';

/** The ways to servers other than the PDSes of our own accounts. */
export class Network {
  readonly lexicons: LexiconCatalog;

  constructor(
    private readonly deps: { settings: LoadedSettings; db: Database },
    /** It aborts at a shutdown, and ends every request that is under way. */
    readonly signal: AbortSignal,
    /** Says where the public reaches this Strapi. */
    readonly ownAddress: () => OwnAddress & { adminUrl: string },
  ) {
    this.lexicons = new LexiconCatalog({
      configured: deps.settings.lexicons,
      pins: new LexiconTable(deps.db),
      resolve: async (id) => resolveLexicon(id, await this.publicRepos()),
    });
  }

  appView(beforeRequest?: () => Promise<void>): AppViewClient {
    const { appViewUrl, allowPrivateNetwork } = this.deps.settings;
    return new AppViewClient(
      appViewUrl,
      { allowPrivateNetwork, signal: this.signal },
      beforeRequest,
    );
  }

  /** Opens a relay or a backlink index that the settings name. */
  index(url: string): IndexClient {
    const { allowPrivateNetwork } = this.deps.settings;
    return new IndexClient(url, { allowPrivateNetwork, signal: this.signal });
  }

  /** A handle that resolves no other way is asked of the PDS of `account`. */
  async publicRepos(account = MAIN_ACCOUNT): Promise<PublicRepoClient> {
    const { settings, db } = this.deps;
    const { allowPrivateNetwork, plcUrl } = settings;
    const ownPds = (await new AccountTable(db).find(account))?.pds;
    const policy = {
      allowPrivateNetwork,
      trustedUrls: getTrustedUrls(settings),
      signal: this.signal,
    };
    return new PublicRepoClient(policy, { plcUrl, ownPds });
  }
}

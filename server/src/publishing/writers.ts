import { setTimeout as sleep } from 'node:timers/promises';
import { Account } from '../network/account';
import { AccountError } from '../network/errors';
import { createGuardedFetch } from '../network/guarded-fetch';
import { IDENTITY_LIMITS, Identity } from '../network/identity';
import { PasswordLogin, type Credentials } from '../network/password-login';
import { Repo } from '../network/repo';
import { SecretBox } from '../network/secret-box';
import { SessionStore } from '../network/session-store';
import type { AccountRow } from '../storage/accounts';
import { Lease } from '../sync/lease';
import { RequestLimit } from '../sync/request-limit';
import { Worker } from '../sync/worker';
import { applySettings } from './apply-settings';
import type { PublishingContext } from './context';
import { PublicationSource } from './publication-source';

/** A page of a hundred records can be a hundred megabytes. */
const PDS_LIMITS = { timeoutMs: 30_000, maxBytes: 128_000_000 };
const INTRODUCTION_MS = 5_000;
const SHUTDOWN_GRACE_MS = 3_000;

/** One worker for each account that has credentials. */
export class Writers {
  private readonly workers = new Map<string, Worker>();
  private patience?: Promise<void>;

  constructor(
    private readonly context: PublishingContext,
    private readonly appSecrets: unknown[],
    private readonly shutdown: AbortController,
  ) {}

  start(): void {
    this.patience = sleep(INTRODUCTION_MS, undefined, { ref: false });
    for (const { name, credentials, fault } of this.context.settings.accountSetups) {
      if (credentials) this.workers.set(name, this.createWorker(name, credentials));
      else this.context.log.warn(`Nothing is sent for the account "${name}". ${fault}`);
    }
    for (const worker of this.workers.values()) worker.start();
  }

  wake(): void {
    for (const worker of this.workers.values()) worker.wake();
  }

  hurry(): void {
    for (const worker of this.workers.values()) worker.hurry();
  }

  async introduced(account: string): Promise<void> {
    await Promise.race([this.workers.get(account)?.introduced(), this.patience]);
  }

  /** Lets requests under way finish, if they do so soon. The next writer reads the others back. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.shutdown.abort(), SHUTDOWN_GRACE_MS);
    await Promise.all([...this.workers.values()].map((worker) => worker.stop()));
    clearTimeout(timer);
    this.shutdown.abort();
  }

  private createWorker(name: string, credentials: Credentials): Worker {
    const { context } = this;
    const publications = context.settings.publications.filter(({ account }) => account === name);
    const report = this.reporter(name);

    return new Worker({
      publications: publications.map(({ key }) => key),
      sources: [
        new PublicationSource(publications, context.states, context.resources),
        context.documents,
      ],
      outbox: context.outbox,
      states: context.states,
      lease: new Lease(name, context.accounts),
      requestLimit: new RequestLimit(name, context.accounts),
      forgetBlobs: (cids) => context.resources.forgetBlobs(name, cids),
      takeOver: async () => {
        await report('connecting');
        await applySettings(context, name);
      },
      connect: async () => {
        const repo = new Repo(await this.signIn(name, credentials));
        for (const publication of publications) {
          const home = await context.directory.locateNow(publication);
          if (!home || home.provisional || home.did === repo.did) continue;
          throw new AccountError(
            `"${publication.name}" is published by ${home.did}, but the credentials are those of ${repo.did}. Restore the credentials and restart Strapi.`,
          );
        }
        return repo;
      },
      report,
      onNotice: context.log.warn,
      onUnexpected: (error) => context.log.error((error as Error).stack ?? String(error)),
    });
  }

  private signIn(name: string, credentials: Credentials): Promise<Account> {
    const { plcUrl, allowPrivateNetwork } = this.context.settings;
    const trustedUrls = [plcUrl, credentials.service ?? []].flat();
    const policy = { allowPrivateNetwork, trustedUrls, signal: this.shutdown.signal };
    const fetch = createGuardedFetch(policy, PDS_LIMITS);
    const identity = new Identity(createGuardedFetch(policy, IDENTITY_LIMITS), plcUrl);
    // With the credentials in the key, changing them retires the session without our storing them.
    const box = new SecretBox([...this.appSecrets, credentials]);

    return Account.connect({
      fetch,
      login: new PasswordLogin(credentials, { fetch, identity, allowPrivateNetwork }),
      sessions: new SessionStore(name, this.context.accounts, box),
    });
  }

  /** Stores and logs an account's state when it changes. */
  private reporter(name: string) {
    const { log } = this.context;
    let last = '';
    return async (state: AccountRow['state'], reason?: string) => {
      const news = `The account "${name}" is ${state}. ${reason ?? ''}`.trim();
      if (news === last) return;
      await this.context.accounts.update(name, { state, reason: reason ?? null });
      last = news;
      if (state !== 'connecting') log[reason ? 'warn' : 'info'](news);
    };
  }
}

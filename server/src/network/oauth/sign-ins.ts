import { randomBytes } from 'node:crypto';
import type {
  NodeSavedSession,
  NodeSavedState,
  OAuthClientMetadataInput,
} from '@atproto/oauth-client-node';
import { hashKey } from '../../storage/key-hash';
import { UnavailableError, UnusableError, causeOf } from '../errors';
import { createClient, type Surroundings } from './clients';
import type { OAuthSessions } from './sessions';
import type { Vault } from './vault';

/** Who a sign-in is for. */
export type Purpose =
  { kind: 'account'; name: string; returnTo: string } | { kind: 'guest'; publication: string };

export interface Request {
  /** A handle or a DID. */
  actor: string;
  scopes: string[];
  clientMetadata: OAuthClientMetadataInput;
  purpose: Purpose;
  /** Of the session. Without it, that lasts for as long as its server lets it. */
  lifetimeMs?: number;
}

/** The browser must be given the cookie, and be sent to the URL. */
export interface Departure {
  url: string;
  cookie: { name: string; value: string };
}

export type Arrival = Pick<Request, 'purpose' | 'scopes'> &
  (
    | { outcome: 'granted'; did: string; session: string }
    | { outcome: 'denied' }
    | { outcome: 'failed'; reason: string }
  );

type Flow = Request & { saved: NodeSavedState; browser: string };

export const SIGN_IN_MS = 15 * 60_000;

const flowName = (state: string) => `flow:${hashKey(state)}`;
/** One for each sign-in, so that two tabs do not undo each other. */
export const cookieNameOf = (state: string) => `atproto_oauth_${hashKey(state).slice(0, 12)}`;

/** The trip to an account's consent page and back. */
export class SignIns {
  constructor(
    private readonly vault: Vault,
    private readonly around: Surroundings,
    private readonly sessions: OAuthSessions,
  ) {}

  /** Rejects with an `UnusableError` or an `UnavailableError`. */
  async begin(request: Request): Promise<Departure> {
    const { actor, scopes, clientMetadata } = request;
    const cookie = { name: '', value: randomBytes(32).toString('base64url') };
    const set = (state: string, saved: NodeSavedState) => {
      cookie.name = cookieNameOf(state);
      return this.vault.add(
        flowName(state),
        { ...request, saved, browser: hashKey(cookie.value) },
        SIGN_IN_MS,
      );
    };
    const stateStore = { set, get: () => undefined, del: () => undefined };
    try {
      const client = await createClient(this.vault, this.around, { clientMetadata, stateStore });
      return { url: (await client.authorize(actor, { scope: scopes.join(' ') })).href, cookie };
    } catch (error) {
      const cause = causeOf(error).slice(0, 300).replace(/\.$/, '');
      if (/does not resolve to a DID/.test(cause))
        throw new UnusableError(`no account has the handle ${actor}`);
      throw new UnavailableError(`its server did not begin the sign-in (${cause})`);
    }
  }

  /** Undefined unless it is the first callback of a sign-in, in the browser that began it. */
  async finish(params: URLSearchParams, cookie: string | undefined): Promise<Arrival | undefined> {
    const name = flowName(params.get('state') ?? '');
    // Checked before it is used up, so that another browser cannot spoil it.
    const isOwn = cookie && (await this.vault.get<Flow>(name))?.browser === hashKey(cookie);
    const flow = isOwn ? await this.vault.take<Flow>(name) : undefined;
    if (!flow) return undefined;

    const { purpose, scopes, clientMetadata, lifetimeMs } = flow;
    if (params.get('error') === 'access_denied') return { purpose, scopes, outcome: 'denied' };
    let session = '';
    const set = async (_: string, saved: NodeSavedSession) => {
      session = await this.sessions.add({ clientMetadata, saved }, lifetimeMs);
    };
    try {
      const client = await createClient(this.vault, this.around, {
        clientMetadata,
        stateStore: { get: () => flow.saved, set: () => undefined, del: () => undefined },
        sessionStore: { get: () => undefined, set, del: () => undefined },
      });
      const { did } = (await client.callback(params)).session;
      return { purpose, scopes, outcome: 'granted', did, session };
    } catch (error) {
      return {
        purpose,
        scopes,
        outcome: 'failed',
        reason: causeOf(error)
          .replace(/\p{Cc}/gu, ' ')
          .slice(0, 300),
      };
    }
  }
}

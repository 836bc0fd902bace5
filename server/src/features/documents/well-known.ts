import type { Middleware } from 'koa';
import map from 'lodash/map';
import uniq from 'lodash/uniq';
import { formatMessage } from '../../../../shared/messages/format';
import { msg, type Message } from '../../../../shared/messages/message';
import { MAIN_ACCOUNT, type PublicationSettings } from '../../../../shared/settings/schema';
import { canonicalPath } from '../../../../shared/site-url';
import {
  DID_PATH,
  findDomainOwners,
  getBasePath,
  WELL_KNOWN_PATH,
} from '../../../../shared/well-known';
import type { Core } from '../../core/core';
import { makeConditional } from '../../core/http/caching';
import type { Runtime } from '../../core/runtime';

interface ProofRequest {
  /** The part of the request's path that follows `WELL_KNOWN_PATH`. Without it, publications at any path match. */
  path?: string;
  key?: string;
  host: string;
}

type WellKnownReply = [status: 200, proof: string] | [status: 404 | 503, error: Message];

/** Serves the two well-known paths that a site proxies to Strapi: its publication's AT-URI, and its account's DID. */
export function serveWellKnown(runtime: Runtime): Middleware {
  return async (ctx, next) => {
    const isForDid = [DID_PATH, `${DID_PATH}/`].includes(ctx.path);
    const isOurs = isForDid || `${ctx.path}/`.startsWith(`${WELL_KNOWN_PATH}/`);
    if (!isOurs || !['GET', 'HEAD'].includes(ctx.method)) {
      await next();
      return;
    }

    const core = await runtime.current();
    const { publication: key } = ctx.query;
    const request = { key: typeof key === 'string' ? key.trim() : undefined, host: ctx.host };
    const [status, body] = isForDid
      ? await findDid(core, request)
      : await findUri(core, { ...request, path: ctx.path.slice(WELL_KNOWN_PATH.length) });
    ctx.status = status;
    ctx.type = 'text/plain';
    ctx.body = status === 200 ? body : formatMessage(body);
    makeConditional(ctx);
  };
}

async function findUri({ settings, scopes }: Core, request: ProofRequest): Promise<WellKnownReply> {
  const matches = matchPublications(settings.publications, request);
  const [publication] = matches;
  if (!publication) return [404, msg('documents.noPublicationAtPath')];
  if (matches.length > 1)
    return [404, msg('documents.severalPublications', { keys: map(matches, 'key') })];

  if (await scopes.isInForeignAccount(publication)) return [503, msg('documents.foreignAccount')];
  const location = await scopes.locate(publication);
  return location ? [200, location.uri] : [404, msg('documents.publicationNotSignedIn')];
}

async function findDid(
  { settings, scopes, accounts }: Core,
  request: ProofRequest,
): Promise<WellKnownReply> {
  const owners = findDomainOwners(matchPublications(settings.publications, request));
  if (request.key && owners.length === 0) return [404, msg('documents.noPublicationWithKey')];
  const [account = MAIN_ACCOUNT, ...others] = uniq(map(owners, 'account'));
  if (others.length > 0)
    return [404, msg('documents.severalAccounts', { keys: map(owners, 'key') })];

  const did = await scopes.findDid(account);
  if (await accounts.deployment.isForeignAccount(account, () => Promise.resolve(did)))
    return [503, msg('documents.foreignAccount')];
  return did ? [200, did] : [404, msg('documents.accountNotSignedIn')];
}

/** Lists the publications that a request could mean. If there are several, the site has to name one by its key. */
function matchPublications(publications: PublicationSettings[], { path, key, host }: ProofRequest) {
  const atPath = publications.filter(
    (publication) => path === undefined || getBasePath(publication) === canonicalPath(path),
  );
  if (key) return atPath.filter((publication) => publication.key === key);

  // A site that proxies the route may or may not pass its own host on, with or without a port.
  const given = host.toLowerCase();
  const byHost = atPath.filter(({ url }) => new URL(url).host === given);
  const byHostname = atPath.filter(
    ({ url }) => new URL(url).hostname === given.replace(/:\d+$/, ''),
  );
  return [byHost, byHostname].find((matches) => matches.length > 0) ?? atPath;
}

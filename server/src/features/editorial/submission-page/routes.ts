import { errors } from '@strapi/utils';
import type { Context } from 'koa';
import { z } from 'zod';
import { parseActor } from '../../../../../shared/client/identifiers';
import { DOCUMENT } from '../../../../../shared/collections';
import { CALL_CONTENT_TYPE, PAGE_LIMITS } from '../../../../../shared/contracts/submission-page';
import { NO_SIGN_IN } from '../../../../../shared/loopback';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg, sentences, verbatim, type Message } from '../../../../../shared/messages/message';
import { allowsScope } from '../../../atproto/oauth/scopes';
import type { SignInResult } from '../../../atproto/oauth/sign-ins';
import { findSignInBlocker, setSignInCookie } from '../../../core/accounts/oauth';
import { IMAGE_SCOPE, repoScope } from '../../../core/accounts/oauth-scopes';
import type { Core } from '../../../core/core';
import {
  badRequest,
  forbidden,
  notFound,
  throwHttpError,
  toStrapiError,
} from '../../../core/errors';
import { readCookie, setCookie } from '../../../core/http/cookies';
import { parseArguments } from '../../../core/http/input';
import { publicRoute } from '../../../core/http/routes';
import { getPageUrl, openPublication } from '../publication-context';
import { MB } from '../validate-submission';
import { getCall, runCall } from './calls';
import { confirmEmail } from './email';
import { renderPage } from './html';
import { limiters } from './rate-limiter';
import {
  authenticate,
  authorize,
  beginSignIn,
  issueToken,
  SignedOutError,
  signOut,
} from './writers';

const COOKIE = 'atproto_writer';
const signInInput = z.object({ handle: z.string().trim().max(1_000) });
const confirmationInput = z.object({ token: z.string().max(200) });

export const submissionPageRoutes = [
  publicRoute('GET /submit/:publication', 'submissionPage.show', async (ctx, runtime) => {
    const core = await runtime.current();
    const { publication, url } = getPage(core, (ctx.params as PageParams).publication);
    const blocker = findPageBlocker(core, ctx);
    ctx.set('Cache-Control', 'no-store');
    if (blocker) {
      ctx.status = 503;
      ctx.type = 'text/plain';
      ctx.body = formatMessage(blocker);
      return;
    }
    const { html, policy } = renderPage(publication, url);
    ctx.set('Content-Security-Policy', policy);
    ctx.type = 'html';
    ctx.body = html;
  }),

  // The route is public to Strapi. The page has a sign-in of its own, which works nowhere else.
  publicRoute('POST /submit/:publication/:call', 'submissionPage.call', async (ctx, runtime) => {
    const core = await runtime.current();
    const { publication: key, call: name } = ctx.params as PageParams;
    const { url } = getPage(core, key);
    const blocker = findPageBlocker(core, ctx);
    if (blocker) throw forbidden(blocker);
    assertFromPage(ctx, url);
    ctx.set('Cache-Control', 'no-store');
    const token = readCookie(ctx, COOKIE);
    const context = await openPublication(core, key);

    if (name === 'sign-in') {
      limiters.address.consume(ctx.ip);
      const { handle } = parseArguments(signInInput, await readJsonBody(ctx));
      limiters.signIn.consume(`${ctx.ip} ${parseActor(handle)}`);
      const redirect = await beginSignIn(context, handle);
      setSignInCookie(ctx, core, redirect.cookie);
      // The OAuth callback does not get the writer's cookie, so it could not end the earlier grant.
      await signOut(core, token);
      ctx.body = { url: redirect.url };
    } else if (name === 'sign-out') {
      await signOut(core, token);
      setCookie(ctx, { name: COOKIE, value: '', url, lifetimeMs: 0 });
      ctx.body = {};
    } else if (name === 'confirm-email') {
      limiters.address.consume(ctx.ip);
      const input = parseArguments(confirmationInput, await readJsonBody(ctx));
      ctx.body = await confirmEmail(context, input.token);
    } else {
      const call = name === 'authorize' ? undefined : getCall(name);
      try {
        const writer = await authenticate(context, token);
        if (!call) {
          limiters.signIn.consume(writer.did);
          const redirect = await authorize(context, writer.did, 'repo');
          setSignInCookie(ctx, core, redirect.cookie);
          ctx.body = { url: redirect.url };
          return;
        }
        limiters[call.rateLimit].consume(writer.did);
        const input = parseArguments(call.schema, await readJsonBody(ctx));
        ctx.body = await runCall(call, context, writer, input);
      } catch (error) {
        // Strapi's router would drop the message of an `UnauthorizedError`.
        if (error instanceof SignedOutError) throwHttpError(ctx, 401, error.detail);
        throw error;
      }
    }
  }),
];

type PageParams = Record<'publication' | 'call', string>;

/** Redirects a guest from the OAuth callback back to the submission page. */
export async function finishSignIn(core: Core, ctx: Context, result: SignInResult): Promise<void> {
  if (result.purpose.kind !== 'guest') return;
  const { publication: key = '', access } = result.purpose;
  const { publication, url } = getPage(core, key);
  if (result.outcome !== 'granted') return ctx.redirect(`${url}?oauth=${result.outcome}`);
  const { did, grantedScopes } = result;
  const isIdentity = access === 'identity';
  const session =
    !isIdentity && allowsScope(grantedScopes, repoScope(DOCUMENT)) ? result.session : null;
  if (!session) await (await core.accounts.oauth()).sessions.revoke(result.session);
  if (!session && !isIdentity) return ctx.redirect(`${url}?oauth=no-documents`);

  const cookie = await issueToken(core, publication, { publication: key, did, session });
  setCookie(ctx, { name: COOKIE, url, ...cookie });
  ctx.redirect(
    isIdentity || allowsScope(grantedScopes, IMAGE_SCOPE) ? url : `${url}?oauth=no-images`,
  );
}

function getPage(core: Pick<Core, 'settings' | 'network'>, key: string) {
  const publication = core.settings.publications.find((item) => item.key === key);
  const url = publication && getPageUrl(core, publication);
  if (!publication || !url) throw notFound(msg('submission.noPage'));
  return { publication, url };
}

function findPageBlocker({ network }: Pick<Core, 'network'>, ctx: Context): Message | undefined {
  const blocker = findSignInBlocker(network.ownAddress(), ctx);
  return blocker && sentences(verbatim(NO_SIGN_IN), blocker);
}

/** Blocks forged requests. Strapi's CORS lets any site read a reply, so even reads are POSTs. */
function assertFromPage(ctx: Context, url: string): void {
  if (ctx.get('Origin') === new URL(url).origin && ctx.request.type === CALL_CONTENT_TYPE) return;
  throw forbidden(msg('submission.notFromPage', { url }));
}

/** Strapi's body parser skips the page's content type, so the page can have its own size limit. */
async function readJsonBody(ctx: Context): Promise<unknown> {
  const maxBytes = PAGE_LIMITS.requestBytes;
  const chunks: Buffer[] = [];
  let size = 0;
  // A client that is cut off while it sends never sees the reply, so up to twice the limit is read.
  for await (const chunk of ctx.req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= maxBytes) chunks.push(chunk);
    else if (size > 2 * maxBytes) break;
  }
  if (size > maxBytes) {
    const detail = msg('submission.requestTooLarge', { max: maxBytes / MB });
    throw toStrapiError(errors.PayloadTooLargeError, detail);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw badRequest(msg('submission.notJson'));
  }
}

// The page on which a reader subscribes or recommends with their own account. It has no script and
// sets no session: each change is one OAuth sign-in for one collection, whose token is then revoked.

import { createHash } from 'node:crypto';
import { errors } from '@strapi/utils';
import type { Context } from 'koa';
import escape from 'lodash/escape';
import { z } from 'zod';
import { parseActor } from '../../../../../shared/client/identifiers';
import { themeVariables } from '../../../../../shared/client/reader';
import { RECOMMEND, SUBSCRIPTION } from '../../../../../shared/collections';
import { READER_OUTCOMES, type ReaderAction } from '../../../../../shared/contracts/audience';
import { NO_SIGN_IN } from '../../../../../shared/loopback';
import { formatMessage } from '../../../../../shared/messages/format';
import { msg, type Message } from '../../../../../shared/messages/message';
import type { PublicationSettings } from '../../../../../shared/settings/schema';
import { canonicalPath } from '../../../../../shared/site-url';
import { StalePlanError } from '../../../atproto/errors';
import {
  buildClientMetadata,
  getClientKind,
  getRoutesUrl,
} from '../../../atproto/oauth/client-metadata';
import type { SignInResult } from '../../../atproto/oauth/sign-ins';
import type { Repo, Write } from '../../../atproto/repo';
import { summarizeError } from '../../../convert/mapping/errors';
import { findDid } from '../../../core/accounts/actors';
import { findSignInBlocker, setSignInCookie } from '../../../core/accounts/oauth';
import { getDeclaredScopes, repoScope } from '../../../core/accounts/oauth-scopes';
import type { Core } from '../../../core/core';
import { explainRemoteError, forbidden, notFound } from '../../../core/errors';
import { parseArguments } from '../../../core/http/input';
import { RateLimiter } from '../../../core/http/rate-limiter';
import { publicRoute } from '../../../core/http/routes';
import { recordKeyAt } from '../../../core/sync/record-key';
import { trackArticle } from '../articles';
import { updateTotals } from '../counts';
import { findEnabled } from '../publications';
import { checkReader, loadTargets, requestChecks } from './check-reader';

const RECORDS = {
  subscribe: { collection: SUBSCRIPTION, field: 'publication' },
  recommend: { collection: RECOMMEND, field: 'document' },
};
const GRANT_MS = 5 * 60_000;
const MAX_ATTEMPTS = 3;
const STYLE =
  'body{max-width:28rem;margin:12vh auto;padding:0 1rem;font:1rem/1.55 system-ui,sans-serif;overflow-wrap:anywhere;' +
  'background:var(--atproto-background,#fff);color:var(--atproto-foreground,#1f2430)}' +
  'h1{font-size:1.6rem;line-height:1.2}label{font-weight:600}a{color:inherit}' +
  'input,button{box-sizing:border-box;padding:.55em .9em;border:1px solid;border-radius:.4em;font:inherit}' +
  'input{width:100%;margin:.3em 0 1em;background:none;color:inherit}' +
  'button{margin-inline-end:1em;border:0;cursor:pointer;background:var(--atproto-accent,#2f55d4);color:var(--atproto-accent-foreground,#fff)}' +
  '[role=alert]{padding:.6em .9em;border-inline-start:3px solid}';

const unit = msg('audience.reader.unit');
// The first limit is high, because behind a proxy all visitors may seem to have one address.
const byAddress = new RateLimiter({ max: 1_000, minutes: 15, unit });
const byAccount = new RateLimiter({ max: 30, minutes: 15, unit });

const pageQuery = z.object({
  /** Without the AT-URI of a document to recommend, the page is for subscribing. */
  document: z.string().max(1_000).optional(),
  undo: z.string().optional(),
  return: z.string().max(4_000).optional(),
  failed: z.string().optional(),
});
const formInput = z.object({ handle: z.string().trim().max(1_000).default('') });

/** What the reader has asked for. It is kept with the sign-in. */
type ReaderPurpose = {
  kind: 'reader';
  publication: string;
  action: ReaderAction;
  undo: string;
  /** The AT-URI that the record names. */
  subject: string;
  returnTo: string;
  pageUrl: string;
};

/** It is null if Strapi cannot be an OAuth client at its address. */
export function getReaderPageUrl({ network }: Core, publication: string, document?: string) {
  const address = network.ownAddress();
  if (getClientKind(address) === 'none') return null;
  const query = document ? `?${new URLSearchParams({ document })}` : '';
  return `${getRoutesUrl(address)}/reader/${publication}${query}`;
}

export const readerRoutes = [
  publicRoute('GET /reader/:publication', 'reader.show', async (ctx, runtime) => {
    const page = await loadPage(await runtime.current(), ctx);
    showPage(ctx, page, {
      error: page.blocker ?? (ctx.query.failed ? formatMessage(msg('audience.reader.failed')) : ''),
    });
  }),

  publicRoute('POST /reader/:publication', 'reader.signIn', async (ctx, runtime) => {
    const core = await runtime.current();
    const page = await loadPage(core, ctx);
    const { handle } = formInput.safeParse((ctx.request as { body?: unknown }).body).data ?? {
      handle: '',
    };
    if (page.blocker) return showPage(ctx, page, { error: page.blocker });
    try {
      // A PDS may not ask again for what it has allowed before, so another site must not be able to begin this.
      if (ctx.get('Origin') !== new URL(page.purpose.pageUrl).origin)
        throw forbidden(msg('audience.reader.notFromPage'));
      byAddress.consume(ctx.ip);
      byAccount.consume(`${ctx.ip} ${parseActor(handle)}`);
      const redirect = await beginSignIn(core, page.publication, handle, page.purpose);
      setSignInCookie(ctx, core, redirect.cookie);
      ctx.status = 303;
      ctx.redirect(redirect.url);
    } catch (error) {
      if (!(error instanceof errors.ApplicationError)) throw error;
      showPage(ctx, page, { handle, error: (error as Error).message });
      ctx.status = error instanceof errors.RateLimitError ? 429 : 400;
    }
  }),
];

async function loadPage(core: Core, ctx: Context) {
  const query = parseArguments(pageQuery, ctx.query);
  const publication = findEnabled(core, (ctx.params as { publication: string }).publication);
  const location = publication && (await core.scopes.locate(publication));
  const article =
    location && query.document
      ? await trackArticle(core, publication, query.document, { evenWithoutPost: true })
      : undefined;
  if (!location || (query.document && (!article || article.goneAt)))
    throw notFound(msg('audience.noPage'));

  const routesUrl = getRoutesUrl(core.network.ownAddress());
  const returnTo = toOwnPage(publication, query.return) ?? publication.url + (article?.path ?? '');
  const undo = query.undo ? '1' : '';
  const search = new URLSearchParams({
    ...(article && { document: article.uri }),
    ...(undo && { undo }),
    return: returnTo,
  });
  const purpose: ReaderPurpose = {
    ...{ kind: 'reader', publication: publication.key, undo, returnTo },
    action: article ? 'recommend' : 'subscribe',
    subject: article?.uri ?? location.uri,
    pageUrl: `${routesUrl}/reader/${publication.key}?${search}`,
  };
  const blocker = findSignInBlocker(core.network.ownAddress(), ctx, routesUrl) && NO_SIGN_IN;
  return { publication, purpose, name: article?.title ?? publication.name, blocker };
}

/** Returns the URL without its fragment if it is one of the publication's pages, and otherwise undefined. */
function toOwnPage({ url: site }: PublicationSettings, typed = ''): string | undefined {
  const url = URL.canParse(typed) && new URL(typed);
  if (!url || !`${url.origin}${canonicalPath(url.pathname)}/`.startsWith(`${site}/`))
    return undefined;
  return /^https?:$/.test(url.protocol) ? url.origin + url.pathname + url.search : undefined;
}

function showPage(
  ctx: Context,
  { publication, purpose, name }: Awaited<ReturnType<typeof loadPage>>,
  { handle = '', error = '' },
): void {
  const { action, undo, returnTo, pageUrl } = purpose;
  const say = (message: Message) => escape(formatMessage(message));
  const title = say(
    msg(undo ? `audience.reader.${action}.undo` : `audience.reader.${action}`, { name }),
  );
  const colors = Object.entries(themeVariables(publication.theme)).map((pair) => pair.join(':'));
  const style = `${STYLE}:root{${colors.join(';')}}`;
  const styleHash = createHash('sha256').update(style).digest('base64');
  // There is no `form-action`, since that would also forbid the redirect to the reader's own server.
  ctx.set(
    'Content-Security-Policy',
    `default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'; frame-ancestors 'none'`,
  );
  // Under Strapi's own `no-referrer`, a browser would not name the form's origin.
  // With `no-store`, going back to the page of an error would ask to send the form again.
  ctx.set({ 'Referrer-Policy': 'same-origin', 'Cache-Control': 'private, no-cache' });
  ctx.type = 'html';
  ctx.body = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta name="robots" content="noindex"><title>${title}</title><style>${style}</style>
<main><h1>${title}</h1><p>${say(msg(`audience.reader.${action}.hint`))}</p>
${error && `<p role="alert">${escape(error)}</p>`}
<form method="post" action="${escape(pageUrl)}"><label for="handle">${say(msg('audience.reader.handle'))}</label>
<input id="handle" name="handle" value="${escape(handle)}" placeholder="you.bsky.social" dir="ltr"
 autocomplete="username" autocapitalize="none" spellcheck="false" required autofocus>
<button>${say(msg('audience.reader.continue'))}</button> <a href="${escape(returnTo)}">${say(msg('audience.reader.back'))}</a></form></main></html>`;
}

async function beginSignIn(
  core: Core,
  { account }: PublicationSettings,
  handle: string,
  purpose: ReaderPurpose,
) {
  const did = await findDid(await core.network.publicRepos(account), handle, 'handle');
  const address = core.network.ownAddress();
  const scopes = ['atproto', repoScope(RECORDS[purpose.action].collection)];
  const declared = getClientKind(address) === 'loopback' ? scopes : await getDeclaredScopes(core);
  const clientMetadata = buildClientMetadata(address, declared);
  const request = {
    actor: parseActor(handle) ?? did,
    scopes,
    clientMetadata,
    purpose,
    lifetimeMs: GRANT_MS,
  };
  const { signIns } = await core.accounts.oauth(account);
  const redirect = signIns.begin(request, msg('audience.reader.useOtherApp'));
  return explainRemoteError(msg('audience.reader.signInFailed'), redirect);
}

/** Makes the change that the reader has allowed, and sends them back to the site. */
export async function finishSignIn(core: Core, ctx: Context, result: SignInResult): Promise<void> {
  if (result.purpose.kind !== 'reader') return;
  const purpose = result.purpose as ReaderPurpose;
  const { action, undo, returnTo, pageUrl } = purpose;
  if (result.outcome === 'denied') return ctx.redirect(returnTo);
  if (result.outcome !== 'granted') return ctx.redirect(`${pageUrl}&failed=1`);

  const { sessions } = await core.accounts.oauth();
  try {
    await writeRecord((await sessions.open(result.session)).repo, purpose);
  } catch (error) {
    core.log.warn(`A reader's record could not be written: ${summarizeError(error)}`);
    return ctx.redirect(`${pageUrl}&failed=1`);
  } finally {
    await sessions.revoke(result.session);
  }
  await requestChecks(core, [result.did], 0);
  await updateTotals(core, await checkReader(core, await loadTargets(core), result.did));
  ctx.redirect(`${returnTo}#atproto=${READER_OUTCOMES[action][undo ? 'undone' : 'done']}`);
}

/** Creates the record unless the reader has one, or deletes all that they have for the subject. */
async function writeRecord(repo: Repo, { action, subject, undo }: ReaderPurpose): Promise<void> {
  const { collection, field } = RECORDS[action];
  for (let attempt = 1; ; attempt += 1) {
    const commit = await repo.latestCommit();
    const writes: Write[] = [];
    for await (const page of repo.pages(collection)) {
      const existing = page.filter(({ value }) => value[field] === subject);
      if (existing.length > 0 && !undo) return;
      writes.push(...existing.map(({ rkey }) => ({ action: 'delete' as const, collection, rkey })));
    }
    const createdAt = new Date().toISOString();
    const value = { $type: collection, [field]: subject, createdAt };
    if (!undo) writes.push({ action: 'create', collection, rkey: recordKeyAt(createdAt), value });
    try {
      return void (writes.length > 0 && (await repo.apply(writes, commit)));
    } catch (error) {
      if (!(error instanceof StalePlanError) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

import type { Context } from 'koa';
import { z } from 'zod';
import { DEFAULT_DEPTH, MAX_COMMENT_DEPTH } from '../../../../shared/comments';
import type { PostPreview, PostStatus } from '../../../../shared/contracts/panel/bluesky';
import { formatMessage } from '../../../../shared/messages/format';
import { msg } from '../../../../shared/messages/message';
import { MAX_TEMPLATE_LENGTH } from '../../../../shared/settings/values';
import { describeFailure } from '../../atproto/public-repo-client';
import { wellFormed } from '../../convert/content/nodes';
import type { Core } from '../../core/core';
import { ConflictError, forbidden, notFound } from '../../core/errors';
import { allowAnyOrigin } from '../../core/http/caching';
import { identifyingText, parseArguments, pastedText } from '../../core/http/input';
import { adminRoute, publicRoute, type AdminRequest, type HttpRoute } from '../../core/http/routes';
import { publishing, readingTitles } from '../../core/http/visibility';
import type { Runtime } from '../../core/runtime';
import { subjectIn } from '../../core/sync/bindings';
import { documentBindings, type DocumentBinding } from '../documents';
import { resolveBurst } from './auto-post';
import { findPublicComments, listComments, setCommentHidden } from './comments';
import { attachPost, editPost, removePost, sendPost } from './post-actions';
import { findLatestEntry, getPostStatus, previewPost } from './post-status';
import { findDocumentBinding } from './sync-state';
import type { Article } from './tables';

const entryInput = z.strictObject({
  contentType: identifyingText,
  documentId: identifyingText,
  locale: identifyingText.optional(),
});
const articleInput = entryInput.extend({ publication: identifyingText });
const text = z
  .string()
  .max(MAX_TEMPLATE_LENGTH, formatMessage(msg('bluesky.textTooLong')))
  .nullable()
  .transform((typed) => wellFormed(typed ?? '').trim() || null)
  .optional();
const textInput = articleInput.extend({ text, seenText: z.string().nullish() });
const seenUrl = z.string().nullish();
const commentsInput = z.object({
  url: z.url({ protocol: /^https?$/ }),
  depth: z.coerce.number().int().min(1).max(MAX_COMMENT_DEPTH).default(DEFAULT_DEPTH),
});

type EntryInput = z.output<typeof entryInput>;
type ArticleInput = z.output<typeof articleInput>;

export const blueskyRoutes = [
  adminRoute('GET /entries/post', 'entry', entryInput, listPostStatuses),
  adminRoute(
    'POST /entries/post/preview',
    'entry',
    articleInput.extend({ text, byHand: z.boolean().optional() }),
    preview,
  ),
  articleRoute('PUT /entries/post', textInput.extend({ isOff: z.boolean().optional() }), editPost),
  adminRoute(
    'POST /entries/post/send',
    'entry',
    textInput.extend({ version: identifyingText.optional() }),
    send,
  ),
  articleRoute(
    'POST /entries/post/attach',
    articleInput.extend({ url: pastedText, seenUrl }),
    attachPost,
  ),
  articleRoute(
    'POST /entries/post/remove',
    articleInput.extend({ seenUrl }),
    (core, article, input) => removePost(core, article, input.seenUrl),
  ),
  adminRoute(
    'DELETE /publications/:key/unconfirmed-posts',
    'configure',
    z.strictObject({ key: identifyingText }),
    ({ core }, { key }) => resolveBurst(core, key, 'removed'),
  ),

  articleRoute('GET /entries/comments', articleInput, listComments),
  articleRoute(
    'PUT /entries/comments',
    articleInput.extend({ uri: pastedText, isHidden: z.boolean() }),
    setCommentHidden,
  ),
  publicRoute('GET /comments', 'comments.find', servePublicComments),
];

/** Declares a route for an admin who may publish the article that the input names. */
function articleRoute<Schema extends z.ZodType<ArticleInput>>(
  endpoint: HttpRoute['endpoint'],
  schema: Schema,
  handle: (core: Core, article: Article, input: z.output<Schema>) => unknown,
): HttpRoute {
  return adminRoute(endpoint, 'entry', schema, async (request, input) =>
    handle(request.core, (await selectArticle(request, input)).article, input),
  );
}

async function listPostStatuses(request: AdminRequest, input: EntryInput): Promise<PostStatus[]> {
  const bindings = documentBindings(request.core, input.contentType);
  const may = bindings.length > 0 ? await checkPermissions(request, input) : undefined;
  if (!may?.read) return [];
  return Promise.all(
    bindings.map(async (binding) => ({
      ...(await getPostStatus(request.core, binding, toArticle(binding, input))),
      mayChange: may.publish,
    })),
  );
}

async function preview(
  request: AdminRequest,
  input: ArticleInput & { text?: string | null; byHand?: boolean },
): Promise<PostPreview> {
  const { binding, article, mayRead } = await selectArticle(request, input);
  if (!mayRead) throw forbidden(msg('bluesky.mayNotReadTitle'));
  return previewPost(request.core, binding, article, input);
}

/** `version` identifies the preview that the editor was shown, if there was one. */
async function send(
  request: AdminRequest,
  input: z.output<typeof textInput> & { version?: string },
): Promise<void> {
  const { article } = await selectArticle(request, input);
  await sendPost(request.core, article, input, async () => {
    if (!input.version) return;
    const { version } = await preview(request, { ...input, byHand: true });
    if (version !== input.version) throw new ConflictError(msg('bluesky.previewOutdated'));
  });
}

async function servePublicComments(ctx: Context, runtime: Runtime): Promise<void> {
  allowAnyOrigin(ctx);
  const { url, depth } = parseArguments(commentsInput, ctx.query);
  try {
    ctx.body = await findPublicComments(await runtime.current(), new URL(url), depth);
    // A CDN may take the visitors of a popular article, and a hidden reply still goes soon.
    if (ctx.body) ctx.set('Cache-Control', 'public, max-age=0, s-maxage=30');
  } catch (error) {
    // The cause is only logged, because it may name a server of ours and this route is public.
    runtime.cachedCore.log.warn(
      `Comments could not be read, because ${formatMessage(describeFailure(error))}.`,
    );
    const details = msg('bluesky.commentsUnavailable');
    const message = formatMessage(details);
    ctx.status = 502;
    ctx.body = { data: null, error: { status: 502, name: 'BadGatewayError', message, details } };
  }
  if (!ctx.body) throw notFound(msg('bluesky.noArticleAtUrl'));
}

/** Throws unless the article exists, and the admin may publish it. */
async function selectArticle(request: AdminRequest, input: ArticleInput) {
  const { contentType, publication } = input;
  const binding = findDocumentBinding(request.core, contentType, publication);
  if (binding) {
    const may = await checkPermissions(request, input);
    if (!may.publish) throw forbidden(msg('bluesky.mayNotPublish'));
    const article = toArticle(binding, input);
    if (await findLatestEntry(request.core, binding, article))
      return { binding, article, mayRead: may.read };
  }
  throw notFound(msg('bluesky.unknownEntry', { publication }));
}

async function checkPermissions({ core, access }: AdminRequest, input: EntryInput) {
  const { contentType, documentId } = input;
  const locale = (core.entries.getModel(contentType)?.localized && input.locale) || null;
  const entry = { contentType, documentId, locale };
  const mayRead = await access.check(readingTitles(core, contentType), [documentId]);
  const mayPublish = await access.check(publishing(core, contentType), [documentId]);
  return { read: mayRead(entry), publish: mayPublish(entry) };
}

function toArticle(binding: DocumentBinding, { documentId, locale = '' }: EntryInput): Article {
  return { ...subjectIn(binding, documentId), slot: binding.mapping.model.localized ? locale : '' };
}

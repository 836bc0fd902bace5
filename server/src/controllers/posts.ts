import { z } from 'zod';
import { MAX_TEMPLATE_LENGTH } from '../../../shared/settings/values';
import { attachPost, removePost, sendPost, wordPost } from '../bluesky/choices';
import { settleBurst } from '../operations/bursts';
import { wellFormed } from '../content/nodes';
import { hideComment, listComments, ownArticle, postStatuses } from '../panel/posts';
import { identifyingText as name, pastedText } from '../services/arguments';
import { action, controller } from './action';

const entry = z.strictObject({ contentType: name, documentId: name, locale: name.optional() });
const article = entry.extend({ publication: name });
const text = z
  .string()
  .max(MAX_TEMPLATE_LENGTH)
  .nullable()
  .transform((typed) => wellFormed(typed ?? '').trim() || null);

export const posts = controller({
  find: action(entry, postStatuses),
  word: action(
    article.extend({ text, isOff: z.boolean() }),
    async (visit, { text, isOff, ...query }) =>
      wordPost(visit.context, await ownArticle(visit, query), { text, isOff }),
  ),
  send: action(article, async (visit, query) =>
    sendPost(visit.context, await ownArticle(visit, query)),
  ),
  attach: action(article.extend({ url: pastedText }), async (visit, query) =>
    attachPost(visit.context, await ownArticle(visit, query), query.url),
  ),
  remove: action(article, async (visit, query) =>
    removePost(visit.context, await ownArticle(visit, query)),
  ),
  discardUnconfirmed: action(z.strictObject({ key: name }), ({ context }, { key }) =>
    settleBurst(context, key, 'removed'),
  ),

  listComments: action(article, listComments),
  hideComment: action(article.extend({ uri: pastedText, isHidden: z.boolean() }), hideComment),
});

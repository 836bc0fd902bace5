import compact from 'lodash/compact';
import type { ArticleView } from '../../../../shared/contracts/panel/editorial';
import { listImageUrls, replaceImageUrls } from '../../convert/content/guest/write';
import { encodeThumbnail } from '../../convert/images';
import type { ParsedSubmission } from './parse-submission';
import type { PublicationContext } from './publication-context';

/**
 * Builds what an editor reviews and a writer previews. Images become thumbnails, so that neither
 * page loads a guest's file or asks a guest's server.
 */
export async function toArticleView(
  { publication, convert }: PublicationContext,
  parsed: ParsedSubmission,
): Promise<{ article: ArticleView; html: string }> {
  const { title, description, path, tags, labels, publishedAt, cover, files } = parsed;
  const thumbnails = new Map<string, string | undefined>();
  for (const source of compact([cover, ...listImageUrls(parsed.body)]))
    thumbnails.set(source, await encodeThumbnail(await files.read(source)).catch(() => undefined));

  const body = replaceImageUrls(parsed.body, (source) => thumbnails.get(source));
  const { readingTime, bodyHtml } = await convert('toArticleTexts', body);
  const article = {
    ...{ title, description, tags, labels, publishedAt, body, readingTime },
    url: path && publication.url + path,
    cover: (cover && thumbnails.get(cover)) ?? null,
  };
  return { article, html: bodyHtml };
}

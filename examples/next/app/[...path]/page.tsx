// One route serves every article, because a guest chooses their own article's path.

import type { ResolvingMetadata } from 'next';
import Link from 'next/link';
import { notFound } from 'next/navigation';
import {
  AtprotoComments,
  AtprotoRecommend,
  AtprotoSubscribe,
  atprotoMetadata,
} from 'strapi-atproto-site/next';
import { findArticle, listArticles } from '@/lib/articles';

type Props = PageProps<'/[...path]'>;

const pathOf = async ({ params }: Props) => `/${(await params).path.join('/')}`;

export async function generateStaticParams() {
  const articles = await listArticles();
  return articles.map(({ path }) => ({ path: decodeURI(path).split('/').slice(1) }));
}

export async function generateMetadata(props: Props, parent: ResolvingMetadata) {
  const path = await pathOf(props);
  const article = await findArticle(path);
  return { title: article?.title, ...(await atprotoMetadata(path, parent)) };
}

export default async function ArticlePage(props: Props) {
  const article = (await findArticle(await pathOf(props))) ?? notFound();
  return (
    <article>
      <h1>{article.title}</h1>
      {article.author && (
        <p>
          A guest article by{' '}
          <Link href={`/writers/${article.author.slug}`}>{article.author.name}</Link>
        </p>
      )}
      <div dangerouslySetInnerHTML={{ __html: article.html }} />
      <AtprotoRecommend />
      <AtprotoSubscribe />
      <AtprotoComments />
    </article>
  );
}

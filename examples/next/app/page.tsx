import type { ResolvingMetadata } from 'next';
import Link from 'next/link';
import { byline } from 'strapi-atproto-site';
import { AtprotoSubscribe, atprotoMetadata, writers } from 'strapi-atproto-site/next';
import { listArticles } from '@/lib/articles';

export function generateMetadata(_: unknown, parent: ResolvingMetadata) {
  return atprotoMetadata('/', parent);
}

export default async function HomePage() {
  const articles = await listArticles();
  const masthead = (await writers()).filter(({ role }) => role).map(byline);
  return (
    <>
      <h1>Articles</h1>
      <AtprotoSubscribe />
      <ul>
        {articles.map(({ path, title }) => (
          <li key={path}>
            <Link href={path}>{title}</Link>
          </li>
        ))}
      </ul>
      {masthead.length > 0 && <h2>Writers</h2>}
      <ul>
        {masthead.map(({ slug, name }) => (
          <li key={slug}>
            <Link href={`/writers/${slug}`}>{name}</Link>
          </li>
        ))}
      </ul>
    </>
  );
}

import type { ResolvingMetadata } from 'next';
import Link from 'next/link';
import { atprotoMetadata } from 'strapi-atproto-site/next';
import { listArticles } from '@/lib/articles';

export function generateMetadata(_: unknown, parent: ResolvingMetadata) {
  return atprotoMetadata('/', parent);
}

export default async function HomePage() {
  const articles = await listArticles();
  return (
    <>
      <h1>Articles</h1>
      <ul>
        {articles.map(({ path, title }) => (
          <li key={path}>
            <Link href={path}>{title}</Link>
          </li>
        ))}
      </ul>
    </>
  );
}

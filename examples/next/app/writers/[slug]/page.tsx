import Link from 'next/link';
import { notFound } from 'next/navigation';
import { byline } from 'strapi-atproto-site';
import { writers } from 'strapi-atproto-site/next';

type Props = PageProps<'/writers/[slug]'>;

async function findWriter({ params }: Props) {
  const { slug } = await params;
  return (await writers()).find((writer) => byline(writer).slug === slug) ?? notFound();
}

export async function generateStaticParams() {
  const slugs = (await writers()).map((writer) => ({ slug: byline(writer).slug }));
  // A static export refuses a route that has no page at all.
  return slugs.length > 0 ? slugs : [{ slug: 'nobody' }];
}

export async function generateMetadata(props: Props) {
  return { title: byline(await findWriter(props)).name };
}

export default async function WriterPage(props: Props) {
  const writer = await findWriter(props);
  return (
    <>
      <h1>{byline(writer).name}</h1>
      <p>
        {writer.role}{' '}
        <a href={`https://bsky.app/profile/${writer.did}`}>@{writer.handle ?? writer.did}</a>
      </p>
      <ul>
        {writer.articles.map(
          ({ path, title }) =>
            path && (
              <li key={path}>
                <Link href={path}>{title}</Link>
              </li>
            ),
        )}
      </ul>
    </>
  );
}

import type {
  GuestAuthor,
  GuestDocument,
  ListedContributor,
} from '../../shared/contracts/editorial';

/** A guest's article without its body, for showing in a list. */
export type GuestSummary = Omit<GuestDocument, 'body' | 'bodyHtml' | 'textContent'>;

/** A current contributor, or a former one whose articles are still on the site. */
export interface Writer extends GuestAuthor {
  /** It is null for a former contributor. */
  role: string | null;
  /** The newest comes first. */
  articles: GuestSummary[];
}

/**
 * Gives what a byline shows, and a `slug` for the writer's page. That is made of the DID, since a
 * handle can change, and has no dot, which a static host would take for a file's extension.
 */
export function byline({ did, handle, displayName }: GuestAuthor): { name: string; slug: string } {
  const slug = did.replace(/^did:(plc:)?/, '').replace(/[^a-z\d]/gi, '-');
  return { name: displayName ?? handle ?? did, slug };
}

export function toWriters(contributors: ListedContributor[], articles: GuestSummary[]): Writer[] {
  const writers = new Map<string, Writer>();
  for (const contributor of contributors)
    writers.set(contributor.did, { ...contributor, articles: [] });
  for (const article of articles) {
    const writer = writers.get(article.author.did) ?? {
      ...article.author,
      role: null,
      articles: [],
    };
    writers.set(writer.did, writer);
    writer.articles.push(article);
  }
  return [...writers.values()];
}

import type { StrapiSite } from './site';

/** Adds the articles' old paths to the `_redirects` file of a static build, which Netlify, Cloudflare and GitLab read. */
export async function writeStaticRedirects(site: StrapiSite, folder: string): Promise<void> {
  const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule('node:fs');
  const file = process.getBuiltinModule('node:path').join(folder, '_redirects');
  // In that file a colon begins a placeholder, and an asterisk matches anything.
  const escape = (path: string) => path.replaceAll(':', '%3A').replaceAll('*', '%2A');
  const lines = (await site.redirects()).map(
    ({ from, to }) => `${escape(from)} ${escape(to)} 301\n`,
  );
  if (lines.length === 0) return;
  // The first rule that matches counts, and the site's own may end in one for every path.
  const own = existsSync(file) ? readFileSync(file, 'utf8') : '';
  writeFileSync(file, lines.join('') + own);
}

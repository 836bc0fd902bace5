import { openBrowser } from '../sandbox/browser';
import { codeBlocksOf } from '../unit/doc-code';
import {
  CHROME,
  getPage,
  itBuildsNothingWithoutProofs,
  itCachesNoOutage,
  itIsVerified,
  itOutlastsStrapi,
  itRedirects,
  itRefreshesOnTheWebhook,
  itShowsComments,
  itShowsGuests,
  tagsOfArticle,
} from './behaviours';
import { COMMENT, useBlog } from './blog';

jest.setTimeout(10 * 60_000);

const PAGE = 'app/[...path]/page.tsx';
const LOADING = { 'app/loading.tsx': 'export default function Loading() { return <p>Wait</p>; }' };

const blog = useBlog('next');
const build = () => blog.example.run('npm', 'run', 'build');
const start = () => blog.example.start('npm', 'start');
const withConfig = (text) => ({ 'next.config.ts': ['= {};', `= { ${text} };`] });

function useBuild(changes, serve = start) {
  beforeAll(async () => {
    blog.example.edit(changes);
    await build();
    await serve();
  });
  afterAll(() => blog.example.reset());
}

describe('as it is', () => {
  useBuild({});
  itIsVerified(blog);
  itShowsGuests(blog);
  itShowsComments(blog);

  it("serves articles from Next.js's cache, with the site's own icon", async () => {
    const { headers, head } = await getPage(`${blog.url}/articles/neaps`);
    expect(headers['x-nextjs-cache']).toMatch(/HIT|STALE/);
    expect(head).toContain('<link rel="icon" href="/icon.svg"');
  });

  itRedirects(blog);
  itRefreshesOnTheWebhook(blog);
  itCachesNoOutage(blog);
  itOutlastsStrapi(blog, start);
});

describe('rendered on request behind loading.tsx, under a base path', () => {
  useBuild({
    ...LOADING,
    ...withConfig("basePath: '/journal'"),
    [PAGE]: [/export async function generateStaticParams[^]*?\n}\n/, ''],
  });
  itIsVerified(blog, { publication: 'journal', basePath: '/journal' });
  itRedirects(blog, '/journal');
});

describe('as a static export', () => {
  useBuild(withConfig("output: 'export'"), () => blog.example.host('out'));
  itIsVerified(blog);
  itShowsGuests(blog);
  itShowsComments(blog);

  it('has an article that was published just after the last build', async () => {
    const { slug } = await blog.publishUnannounced();
    await build();
    const path = `/articles/${slug}`;
    expect((await getPage(blog.url + path)).tags).toEqual(await tagsOfArticle(blog, path));
  });

  it("has a guest's that was accepted just after, even with the last build's cache", async () => {
    const { path } = await blog.acceptGuest({ markdown: 'Late.' });
    await blog.example.run('npx', 'next', 'build');
    expect((await getPage(blog.url + path)).tags).toEqual(await tagsOfArticle(blog, path));
  });

  it("leaves the site's own atproto-did as it is", async () => {
    blog.example.edit({ 'public/.well-known/atproto-did': 'did:plc:other' });
    await build();
    expect(await (await fetch(`${blog.url}/.well-known/atproto-did`)).text()).toBe('did:plc:other');
  });

  itBuildsNothingWithoutProofs(blog, build);
});

describe('with Cache Components, which a new app has', () => {
  useBuild({ ...LOADING, ...withConfig('cacheComponents: true, partialPrefetching: true') });
  itIsVerified(blog);
  itShowsGuests(blog);
  itShowsComments(blog);

  it('still gives a browser the prerendered page', async () => {
    const { headers } = await getPage(`${blog.url}/articles/neaps`, CHROME);
    expect(headers['x-nextjs-cache']).toMatch(/HIT|STALE/);
  });

  it('has the tags in the head of a page that the build did not make', async () => {
    const path = `/articles/${(await blog.publishUnannounced()).slug}`;
    expect((await getPage(blog.url + path)).tags).toEqual(await tagsOfArticle(blog, path));
  });
});

describe("with the README's code in a new app", () => {
  beforeAll(async () => {
    const files = Object.fromEntries(
      codeBlocksOf('README.md').map(({ file, code }) => [file, code]),
    );
    const config = files['next.config.ts'].replace('http://localhost:1337', blog.strapi.url);
    const route = 'app/.well-known/[...path]/route.ts';
    blog.example.edit({ [PAGE]: null, [route]: null });
    blog.example.edit({
      ...files,
      'next.config.ts': `const nextConfig = { cacheComponents: true };\n${config}`,
    });
    await build();
    await start();
  });
  afterAll(() => blog.example.reset());

  itIsVerified(blog);

  it("shows an article's comments in a browser", async () => {
    const { page, close } = await openBrowser();
    try {
      await page.goto(`${blog.url}/articles/neaps`);
      expect(await page.getByText(COMMENT).textContent()).toBe(COMMENT);
    } finally {
      await close();
    }
  });
});

describe('on its dev server', () => {
  beforeAll(() => blog.example.start('npm', 'run', 'dev'));
  afterAll(() => blog.example.reset());
  itIsVerified(blog);
});

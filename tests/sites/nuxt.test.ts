import { waitFor } from '../integration/site';
import {
  itCachesNoOutage,
  itIsVerified,
  itListsRedirects,
  itOutlastsStrapi,
  itRedirects,
  itRefreshesOnTheWebhook,
  itShowsComments,
  itShowsGuests,
} from './behaviours';
import { useBlog } from './blog';

jest.setTimeout(10 * 60_000);

const blog = useBlog('nuxt');
const start = () => blog.example.start('npm', 'start');
const withConfig = (text) => ({ 'nuxt.config.ts': ['css:', `${text}, css:`] });

function useServer(config) {
  beforeAll(async () => {
    blog.example.edit(withConfig(config));
    await blog.example.run('npm', 'run', 'build');
    await start();
  });
  afterAll(() => blog.example.reset());
}

describe('on a server, with its pages cached', () => {
  useServer("routeRules: { '/articles/**': { cache: { maxAge: 600 } } }");
  itIsVerified(blog);
  itShowsGuests(blog);
  itShowsComments(blog);
  it("fits Nuxt's own types", () => blog.example.typeCheck('-p', '.nuxt/tsconfig.node.json'));
  itRedirects(blog);
  itRefreshesOnTheWebhook(blog);
  itCachesNoOutage(blog);
  itOutlastsStrapi(blog, start);
});

describe('on a server, under a base path', () => {
  useServer("app: { baseURL: '/journal/' }");
  itIsVerified(blog, { publication: 'journal', basePath: '/journal' });
  itRedirects(blog, '/journal');
});

describe('generated', () => {
  beforeAll(async () => {
    // Without the rule, Nuxt cannot navigate to a generated page whose path is not ASCII.
    blog.example.edit(withConfig("routeRules: { '/**': { prerender: true } }"));
    await blog.example.run('npm', 'run', 'generate');
    await blog.example.host('.output/public');
  });
  afterAll(() => blog.example.reset());

  itIsVerified(blog);
  itListsRedirects(blog);
  itShowsGuests(blog);
  itShowsComments(blog);
});

describe('on its dev server', () => {
  beforeAll(async () => {
    await blog.example.start('npm', 'run', 'dev');
    // It answers 503 while it starts.
    await waitFor(async () => (await fetch(blog.url)).ok);
  });
  afterAll(() => blog.example.reset());
  itIsVerified(blog);
});

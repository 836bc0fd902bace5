import {
  itBuildsNothingWithoutProofs,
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

const blog = useBlog('astro');
const build = () => blog.example.run('npm', 'run', 'build');
const start = () => blog.example.start('node', 'dist/server/entry.mjs');

function useServer(config) {
  beforeAll(async () => {
    await blog.example.add('@astrojs/node');
    blog.example.edit({
      // Astro caches a 404 only if it has a body.
      'src/pages/[...path].astro': ['new Response(null', "new Response('Not found'"],
      'astro.config.ts': [
        'export default defineConfig({',
        `import node from '@astrojs/node';
        import { memoryCache } from 'astro/config';
        export default defineConfig({ output: 'server', adapter: node({ mode: 'standalone' }), ${config},`,
      ],
    });
    await build();
    await start();
  });
  afterAll(() => blog.example.reset());
}

describe('as it is, which is static', () => {
  beforeAll(async () => {
    await build();
    await blog.example.host('dist');
  });
  afterAll(() => blog.example.reset());

  itIsVerified(blog);
  itListsRedirects(blog);
  itShowsGuests(blog);
  itShowsComments(blog);
  it("fits Astro's own types", () => blog.example.typeCheck());
  itBuildsNothingWithoutProofs(blog, build);
});

describe("on a server, with Astro's route cache", () => {
  useServer("cache: { provider: memoryCache() }, routeRules: { '/[...path]': { maxAge: 600 } }");
  itIsVerified(blog);
  itShowsGuests(blog);
  itShowsComments(blog);
  itRedirects(blog);
  itRefreshesOnTheWebhook(blog);
  itCachesNoOutage(blog);
  itOutlastsStrapi(blog, start);
});

describe('on a server, under a base path', () => {
  useServer("base: '/journal'");
  itIsVerified(blog, { publication: 'journal', basePath: '/journal' });
  itRedirects(blog, '/journal');
});

describe('on its dev server', () => {
  beforeAll(() =>
    blog.example.start(
      'npm',
      'run',
      'dev',
      '--',
      '--host',
      '127.0.0.1',
      '--port',
      new URL(blog.url).port,
    ),
  );
  afterAll(() => blog.example.reset());
  itIsVerified(blog);
});

import { once } from 'node:events';
import net from 'node:net';
import { withPanel } from '../browser/panel';
import { createEditor, useGuests } from '../integration/editorial/guests';
import { articleMapping, tides, useSandbox, waitFor } from '../integration/site';
import { startAppView } from '../sandbox/app-view';
import { FaultProxy } from '../sandbox/fault-proxy';
import { Example } from './example';

export const COMMENT = '<b>Worth</b> the wait.';
export const WEBHOOK = '/.well-known/strapi-atproto-webhook';

/**
 * A Strapi with two articles, a guest's and a comment, and the example `name` beside it. It publishes
 * at `blog.url`, and under `/journal` there too. The example reaches it through the proxy `blog.strapi`.
 */
export function useBlog(name, { hasPanel = false, editorial, announce } = {}) {
  const sandbox = useSandbox();
  const guests = useGuests(sandbox);
  const blog = { secret: 'spring-tide', guests };

  beforeAll(async () => {
    blog.url = `http://127.0.0.1:${await findFreePort()}`;
    blog.appView = await startAppView();
    const site = (blog.site = await sandbox.newSite());
    const mappings = [articleMapping];
    const publications = [
      {
        ...tides,
        url: blog.url,
        mappings,
        editorial: { authority: 'com.example.tides', ...editorial },
        announce: { enabled: true, waitForPage: false, ...announce },
        audience: { enabled: true },
      },
      { key: 'journal', name: 'Journal', url: `${blog.url}/journal`, mappings },
    ];
    site.app.addRestApi('article', { routes: '{ config: { find: { auth: false } } }' });
    const setup = { config: { publications, appViewUrl: blog.appView.url } };
    await (hasPanel ? withPanel(site, setup) : site.start(setup));
    blog.strapi = Object.assign(await new FaultProxy().start(), { target: site.app.url });

    await site.publish({ title: 'Neap tides', slug: 'neaps', body: 'A *week* later.' });
    blog.post = await waitFor(async () => (await site.account.posts())[0]);
    blog.appView.addPost({ ...blog.post, record: blog.post.value });
    blog.appView.reply(blog.post.uri, { text: COMMENT });
    await site.app.service('audience').refresh();
    // An article with an old date gets no post.
    blog.publishUnannounced = (data) => site.publish({ date: '2020-03-10', ...data });
    const moved = await blog.publishUnannounced({
      title: 'Spring tides',
      slug: 'spring-tides',
      body: 'At full moon.',
    });
    await site.republish(moved, { slug: 'springs' });

    blog.desk = createEditor(site);
    blog.writer = await blog.desk.invite(await guests.create());
    blog.acceptGuest = async (fields) => {
      const submitted = await blog.writer.submit({ site: blog.url, ...fields });
      await blog.desk.refresh();
      await blog.desk.accept(submitted);
      await site.settled();
      return submitted;
    };
    blog.guest = await blog.acceptGuest({
      title: 'Kelp',
      path: '/guests/varech-géant',
      markdown: 'It **grows** fast. <script>alert(1)</script> [Go](javascript:alert(1))',
    });

    const listed = (await site.app.request('/api/atproto/publications')).body.data;
    blog.uris = Object.fromEntries(listed.map(({ key, uri }) => [key, uri]));
    blog.example = await Example.install(name, blog);
  });

  afterEach(() => blog.strapi.heal());
  afterAll(async () => {
    await blog.example?.remove();
    blog.strapi?.stop();
    blog.appView?.stop();
  });

  /** Gives the plugin's routes a fault, and leaves the site's own content to come through. */
  blog.breakPlugin = (fault) => blog.strapi.inject(({ url }) => url.includes('/atproto/'), fault);
  return blog;
}

async function findFreePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

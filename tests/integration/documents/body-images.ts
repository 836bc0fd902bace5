// What a private bucket's images must do. It runs on a stand-in in the gate, and on a real S3 server.

import { keepOff } from '../panel';
import { colourOf, picture } from '../pictures';
import { gate, withMapping } from '../site';

export const PUBLIC_URL = 'https://cms.example.com';
export const config = withMapping({
  fields: {
    title: 'title',
    path: 'slug',
    content: ['body', 'story', 'sections'],
    coverImage: 'cover',
  },
  teaser: { when: { membersOnly: true }, paragraphs: 1 },
});

export async function imagesOf(site, entry) {
  const { markdown } = (await site.recordOf(entry)).value.content.text;
  return [...markdown.matchAll(/!\[[^\]]*\]\(([^)]*)\)/g)].map(([, url]) => url);
}

/** `getSite` returns a site that has `config`, `PUBLIC_URL` and a private upload provider. */
export function itServesPrivateImages(getSite) {
  let site;
  beforeAll(() => void (site = getSite()));

  const routeOf = ({ hash, ext }) => `${PUBLIC_URL}/api/atproto/media/${hash}${ext}`;
  const sign = (file) =>
    site.app.run(
      (strapi, file) => strapi.plugin('upload').service('file').signFileUrls(file),
      file,
    );
  const upload = async (colour, options) =>
    sign(
      await site.app.upload(
        'pier.jpg',
        await picture(colour, { width: 600, height: 400 }),
        options,
      ),
    );

  /** The colour of what the file's route serves, or else the status. */
  async function served(file) {
    const response = await fetch(routeOf(file).replace(PUBLIC_URL, site.app.url));
    return response.ok ? colourOf(Buffer.from(await response.arrayBuffer())) : response.status;
  }

  it('names a stable route for an image in Markdown, HTML, Blocks or a media field', async () => {
    const file = await upload('red');
    expect(file.url).toMatch(/Signature=/);
    expect((await fetch(file.url.split('?')[0])).status).toBe(403);
    const entry = await site.publish({
      cover: file.id,
      body: `![A](${file.url})\n\n<img src="${file.formats.small.url.replaceAll('&', '&amp;')}">`,
      story: [{ type: 'image', image: file, children: [{ type: 'text', text: '' }] }],
      sections: [{ __component: 'blog.gallery', figures: [{ image: file.id }] }],
    });
    expect(await imagesOf(site, entry)).toEqual(Array(4).fill(routeOf(file)));
    expect(await served(file)).toBe('red');
    expect(
      await colourOf(await site.account.blob((await site.recordOf(entry)).value.coverImage)),
    ).toBe('red');
    expect(JSON.stringify(site.proxy.writes)).not.toMatch(/signature/i);
  });

  it('writes nothing when only the signature has changed, and follows a replaced file', async () => {
    const file = await upload('red');
    const entry = await site.publish({ body: `![A](${file.url})` });
    const resigned = file.url.replace(/Signature=\w{4}/, 'Signature=0000');
    expect(
      await site.writesDuring(() => site.republish(entry, { body: `![A](${resigned})` })),
    ).toEqual([]);
    expect(await site.writesDuring(() => upload('blue', { replace: file }))).toEqual([]);
    expect(await served(file)).toBe('blue');
  });

  it("serves no draft's image, none beyond a teaser, and no file that no article shows", async () => {
    const [open, paid, inDraft, unused] = [
      await upload('green'),
      await upload('red'),
      await upload('red'),
      await upload('red'),
    ];
    const entry = await site.publish({
      body: `![A](${open.url})\n\nOpen.\n\n![B](${paid.url})\n\nPaid.`,
      membersOnly: true,
    });
    await site.articles.update({
      documentId: entry.documentId,
      data: { body: `![A](${inDraft.url})` },
    });
    await site.draft({ body: `![A](${inDraft.url})` });
    expect(await imagesOf(site, entry)).toEqual([routeOf(open)]);
    expect(await Promise.all([open, paid, inDraft, unused].map(served))).toEqual([
      'green',
      404,
      404,
      404,
    ]);
  });

  it.each([
    ['unpublished', (entry) => site.unpublish(entry)],
    ['made paid', (entry) => site.republish(entry, { membersOnly: true })],
    ['kept off the network', (entry) => keepOff(site, entry)],
  ])('stops serving an image the moment that its article is %s', async (_, change) => {
    const file = await upload('green');
    const entry = await site.publish({ body: `Open.\n\n![A](${file.url})` });
    await site.settled();
    expect(await served(file)).toBe('green');

    // The worker is kept busy, so that it has not seen the change.
    const busy = gate();
    site.proxy.inject(({ url }) => url.includes('applyWrites'), busy.fault);
    await site.publish();
    await busy.reached;
    await change(entry);
    expect(await served(file)).toBe(404);
    busy.release();
    await site.settled();
    expect(await served(file)).toBe(404);
  });

  it('leaves out a link to a private file that is no image, and says so', async () => {
    const file = await sign(
      await site.app.upload('tables.pdf', Buffer.from('%PDF-1.4'), { type: 'application/pdf' }),
    );
    const entry = await site.publish({ body: `See [the tables](${file.url}).` });
    expect((await site.recordOf(entry)).value.content.text.markdown).toBe('See the tables.');
    expect((await site.stateOf(entry)).warnings).toContain('whose address is private or signed');
    expect(await served(file)).toBe(404);
  });
}

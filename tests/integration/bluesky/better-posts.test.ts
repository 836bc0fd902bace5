// Mentions, templates by locale, who may reply, and a held post's images and card.

import { startFileServer } from '../../sandbox/file-server';
import { colourOf, picture } from '../pictures';
import { ARTICLE, tides, useSandbox, xrpcError } from '../site';

const THREADGATE = 'app.bsky.feed.threadgate';
const sandbox = useSandbox();
let site, friend, web;

async function findPost(isWanted) {
  await site.settled();
  return (await site.account.posts()).find(({ value }) => isWanted(value));
}
const postAbout = ({ slug }) => findPost(({ embed }) => embed?.external?.uri.endsWith(`/${slug}`));
const mentionsIn = ({ value: { text, facets = [] } }) =>
  facets
    .filter(({ features }) => features[0].did)
    .map(({ index, features }) => [
      Buffer.from(text).subarray(index.byteStart, index.byteEnd).toString(),
      features[0].did,
    ]);

beforeAll(async () => {
  [friend, web] = [await sandbox.network.createAccount('pilot'), await startFileServer()];
  const announce = {
    enabled: true,
    template: '{title} 🌊 with @Pilot.test and @nobody.test {url}',
    templates: { ' FR ': 'Nouveau : {title} {url}', de: '' },
    replies: 'Mentioned, followers',
  };
  site = await (
    await sandbox.newSite()
  ).start({ config: { publications: [{ ...tides, announce }] } });
});
afterAll(() => web.stop());

describe('an article’s post', () => {
  it('mentions those whom the template names, and nobody from the title', async () => {
    const post = await postAbout(await site.publish({ title: `Ask @${site.account.handle}` }));
    expect(mentionsIn(post)).toEqual([['@Pilot.test', friend.did]]);
    expect(post.value.text).toContain(`Ask @${site.account.handle} 🌊`);
  });

  it('takes the template of its locale', async () => {
    await site.app.run((strapi) =>
      strapi.plugin('i18n').service('locales').create({ code: 'fr-CA', name: 'Français' }),
    );
    const data = { title: 'Marée', slug: 'maree' };
    await site.articles.create({ data, locale: 'fr-CA', status: 'published' });
    expect((await postAbout(data)).value.text).toMatch(/^Nouveau : Marée http/);
  });

  it('goes out in one commit with its threadgate, which is deleted with it', async () => {
    const entry = await site.publish();
    const { uri, rkey } = await postAbout(entry);
    const findGate = async () =>
      (await site.account.records(THREADGATE)).find((gate) => gate.rkey === rkey);
    const allow = ['followerRule', 'mentionRule'].map((rule) => ({
      $type: `${THREADGATE}#${rule}`,
    }));
    expect((await findGate()).value).toMatchObject({ post: uri, allow });
    const commits = site.proxy
      .callsTo('applyWrites')
      .map(({ body }) => body.writes.filter((write) => write.rkey === rkey));
    expect(commits.filter((writes) => writes.length > 0)).toMatchObject([
      [{ collection: 'app.bsky.feed.post' }, { collection: THREADGATE }],
    ]);

    await site.ask('POST /entries/post/remove', {
      contentType: ARTICLE,
      documentId: entry.documentId,
      locale: 'en',
      publication: 'tides',
    });
    expect([await postAbout(entry), await findGate()]).toEqual([undefined, undefined]);
  });
});

it('sends a threadgate that a failing PDS has parted from its post', async () => {
  let failures = 0;
  site.proxy.inject('applyWrites', (call, forward) => {
    const hasGate = call.body.writes.some(({ collection }) => collection === THREADGATE);
    return hasGate && (failures += 1) <= 2 ? xrpcError(502, 'BadGateway')() : forward();
  });
  const { rkey } = await postAbout(await site.publish());
  site.proxy.heal();
  expect(failures).toBe(3);
  expect(await site.account.records(THREADGATE)).toContainEqual(expect.objectContaining({ rkey }));
});

describe('a held post', () => {
  const schedule = () => site.app.service('schedule');
  const hold = (text, content) => schedule().create({ kind: 'post', text, ...content });
  async function release({ id }) {
    const { text } = await schedule().release({ id });
    return (await findPost((value) => value.text === text)).value.embed;
  }

  it('goes out with the images that it was saved with, through a change of its text', async () => {
    web.files.set('/pier.jpg', await picture('red'));
    const images = [
      { file: `${web.url}/pier.jpg`, alt: ' The pier ' },
      { data: (await picture('blue')).toString('base64'), alt: 'The sea' },
    ];
    const { id } = await hold('Two views', { images });
    web.files.set('/pier.jpg', await picture('green'));
    expect(await schedule().update({ id, text: 'Two views, at dawn' })).toMatchObject({
      images: [{ alt: 'The pier' }, { alt: 'The sea' }],
    });

    const embed = await release({ id });
    expect(embed.images[0].aspectRatio.width).toBeGreaterThan(0);
    expect(
      await Promise.all(
        embed.images.map(async ({ image }) => colourOf(await site.account.blob(image))),
      ),
    ).toEqual(['red', 'blue']);
  });

  it('reads its card from the page, in the page’s encoding, and can lose it again', async () => {
    web.files.set('/card.jpg', await picture('blue'));
    const html =
      '<meta charset=windows-1252><title>Plain</title><meta content="Marée &amp; lune" property=og:title><meta name=description content=Hier><meta property="og:image" content="/card.jpg">';
    web.files.set('/page', Buffer.from(html, 'latin1'));
    const card = { url: ` ${web.url}/page ` };
    const { external } = await release(await hold('A link', { card }));
    expect(external).toMatchObject({
      uri: `${web.url}/page`,
      title: 'Marée & lune',
      description: 'Hier',
    });
    expect(await colourOf(await site.account.blob(external.thumb))).toBe('blue');

    const { id } = await hold('No link', { card });
    expect(await release(await schedule().update({ id, card: null }))).toBeUndefined();
  });

  it('names the records of an article that its card links to', async () => {
    const { uri, value } = await site.recordOf(await site.publish());
    const { external } = await release(
      await hold('Again', { card: { url: tides.url + value.path, title: 'Own words' } }),
    );
    expect(external.associatedRefs.map((ref) => ref.uri)).toEqual([uri, value.site]);
  });

  it('is refused with the cause if its images or its card cannot be used', async () => {
    const data = (await picture('red')).toString('base64');
    for (const [content, cause] of [
      [{ images: [{ data, alt: ' ' }] }, 'Image 1 has no alt text'],
      [{ images: [{ data: 'bm8gaW1hZ2U=', alt: 'A' }] }, 'Image 1 cannot be used'],
      [{ images: Array(5).fill({ data, alt: 'A' }) }, 'at most 4'],
      [{ images: [{ data, alt: 'A' }], card: { url: web.url } }, 'not both'],
      [{ card: { url: `${web.url}/missing` } }, 'could not be read'],
      [{ card: { url: 'javascript:alert(1)', title: 'A' } }, 'web address'],
    ])
      await expect(hold('Refused', content)).rejects.toThrow(cause);
  });
});

it('still needs the scope for threadgates when everyone may reply again, since earlier ones go with their posts', async () => {
  await site.restart({ config: { publications: [{ ...tides, announce: { enabled: true } }] } });
  const { body } = await site.app.request('/api/atproto/oauth/client-metadata.json');
  expect(body.scope.split(' ')).toContain(`repo:${THREADGATE}`);
});

// The post about a guest's article, the masthead, and the article's path.

import { startAppView } from '../../sandbox/app-view';
import { colourOf, picture } from '../pictures';
import { gate, PUBLICATION, tides, useSandbox, waitFor } from '../site';
import { createEditor, useGuests } from './guests';

const sandbox = useSandbox();
const guests = useGuests(sandbox);
let site, desk, guest, appView, earlier;

const get = async (route) => (await site.app.request(`/api/atproto/${route}`)).body;
const urlOf = ({ path }) => tides.url + path;

async function accept(fields) {
  const article = await guest.submit({ markdown: 'Mud.', ...fields });
  await desk.accept(article);
  return article;
}

async function postsOf(article) {
  await site.settled();
  return (await site.account.posts()).filter(
    ({ value }) => value.embed.external.uri === urlOf(article),
  );
}

beforeAll(async () => {
  appView = await startAppView();
  site = await (await sandbox.newSite()).start();
  desk = createEditor(site);
  guest = await guests.create();
  await guest.setName('Zoë Marsh');
  await desk.invite(guest, { role: 'columnist' });
  earlier = await accept();
  const publications = [{ ...tides, announce: { guests: true } }];
  await site.restart({ config: { publications, appViewUrl: appView.url } });
});
afterAll(() => appView.stop());

describe('the post', () => {
  it('goes out once, mentions the writer, names both records, and has the article’s comments', async () => {
    const coverImage = await guest.upload(await picture('red'));
    const article = await accept({ title: `Ask @someone.test ${'more '.repeat(80)}`, coverImage });
    const [post] = await postsOf(article);
    const { text, facets, embed } = post.value;
    const mentions = facets.filter(({ features }) => features[0].did);
    expect(mentions).toMatchObject([{ features: [{ did: guest.did }] }]);
    const { byteStart, byteEnd } = mentions[0].index;
    expect(Buffer.from(text).subarray(byteStart, byteEnd).toString()).toMatch(/^@(guest|did:)/);
    const [{ uri, cid }] = await site.account.records(PUBLICATION);
    expect(embed.external.associatedRefs).toEqual([
      { uri: article.uri, cid: article.cid },
      { uri, cid },
    ]);
    expect(await colourOf(await site.account.blob(embed.external.thumb))).toBe('red');

    appView.addPost({ ...post, record: post.value });
    appView.reply(post.uri, { text: 'Well said.' });
    expect((await get(`comments?url=${urlOf(article)}`)).data).toMatchObject([
      { text: 'Well said.' },
    ]);
    expect((await get(`pages?url=${urlOf(article)}`)).data).toMatchObject([
      { bskyPostUri: post.uri },
    ]);

    const revised = await article.edit({ markdown: 'Sand.' });
    await desk.accept(revised);
    await desk.revoke(revised);
    await desk.accept(revised);
    expect(await postsOf(article)).toEqual([post]);
  });

  it('is never made for an article that was accepted before the option was on, nor for staff', async () => {
    const revised = await earlier.edit({ markdown: 'Sand.' });
    await desk.accept(revised);
    await desk.revoke(revised);
    await desk.accept(revised);
    // Storage version 1 kept no history of a revocation.
    await desk.revoke(revised);
    await site.settled();
    await site.app.run((strapi) => strapi.db.connection('atproto_submission_events').delete());
    await desk.accept(revised);
    const { slug } = await site.publish();
    expect([await postsOf(earlier), await postsOf({ path: `/articles/${slug}` })]).toEqual([
      [],
      [],
    ]);
    expect(await desk.served(earlier)).toMatchObject({ body: 'Sand.' });
  });

  it('stays unsent if the article is revoked first, and goes when it is accepted again', async () => {
    await site.settled();
    const hold = gate();
    site.proxy.inject('applyWrites', hold.fault, { times: 1 });
    const article = await accept();
    await hold.reached;
    await desk.revoke(article);
    hold.release();
    expect(await postsOf(article)).toEqual([]);
    await desk.accept(article);
    expect(await postsOf(article)).toHaveLength(1);
  });
});

describe('the contributors', () => {
  it('are on the masthead while their invitation lasts, and can be searched a page at a time', async () => {
    const [ended, removed] = [
      await desk.invite(await guests.create()),
      await desk.invite(await guests.create()),
    ];
    await desk.endInvitation(ended);
    await desk.remove(removed);
    const { data, meta } = await get('contributors?publication=tides');
    const [{ handle }] = await site.app.editorial.listContributors();
    expect(data).toEqual([{ did: guest.did, handle, displayName: 'Zoë Marsh', role: 'columnist' }]);
    expect(meta.pagination.total).toBe(1);

    const find = async (query) =>
      (await site.ask(`GET /contributors?${new URLSearchParams(query)}`)).results.map(
        ({ did }) => did,
      );
    for (const search of [' ZOE ', 'Column', `https://bsky.app/profile/${guest.did}`])
      expect(await find({ search })).toEqual([guest.did]);
    expect(await find({ search: '%' })).toEqual([]);
    expect(await find({ page: 2, pageSize: 1 })).toEqual([ended.did]);
  });
});

describe('an accepted article’s path', () => {
  it('is kept from an entry, whose editor is told whose it is, until the article is revoked', async () => {
    const article = await accept({ title: 'Cockles', path: '/articles/cockles' });
    const entry = await site.publish({ slug: 'cockles' });
    expect(await site.lookUp({ url: urlOf(article) })).toMatchObject([{ uri: article.uri }]);
    expect(await site.recordsOf(entry)).toEqual([]);
    expect((await site.stateOf(entry)).lastError).toContain(
      'belongs to the guest article "Cockles" by Zoë Marsh',
    );

    const revised = await article.edit({ markdown: 'Raked.' });
    await desk.accept(revised);
    await desk.revoke(revised);
    await site.recordOf(entry);
    await expect(desk.accept(revised)).rejects.toThrow(`the entry "${entry.title}"`);
  });

  it('is kept from another guest', async () => {
    const { path } = await accept({ title: 'Razor clams' });
    const rival = await (
      await desk.invite(await guests.create())
    ).submit({ path: `${path}/`, markdown: 'Mine.' });
    await expect(desk.accept(rival)).rejects.toThrow('"Razor clams" by Zoë Marsh');
  });
});

it('gives readers only an accepted version, however two instances, a new version and a withdrawal race', async () => {
  const config = { publications: [tides] };
  const one = await (await sandbox.newSite()).start({ config });
  const desks = [one, await (await sandbox.newSite({ sameAs: one })).start({ config })].map(
    createEditor,
  );
  const writer = await desks[0].invite(await guests.create());
  const steps = ['getRecord', 'getBlob'].flatMap((method) =>
    ['edit', 'delete'].map((act) => ({ method, act })),
  );

  for (const { method, act } of steps) {
    const coverImage = await writer.upload(await picture('red'));
    const article = await writer.submit({ markdown: 'Seen.', coverImage });
    await desks[1].refresh();
    const hold = gate({ after: true });
    guests.network.proxy.inject(method, hold.fault, { times: 1 });
    const accepting = desks[0].accept(article).then(
      () => true,
      () => false,
    );
    await hold.reached;
    await article[act]({ markdown: 'Unseen.' });
    const checking = desks[1].refresh();
    if (method === 'getRecord') await checking;
    hold.release();
    const [isAccepted] = await Promise.all([accepting, checking]);

    const bodies = async () =>
      Promise.all(desks.map(async ({ served }) => (await served(article))?.body));
    expect(await bodies()).not.toContain('Unseen.');
    const expected = isAccepted && act === 'edit' ? 'Seen.' : undefined;
    await waitFor(
      async () => (
        await desks[0].refresh(),
        String(await bodies()) === String([expected, expected])
      ),
    );
    const named = (await desks[0].acceptancesOf(article)).map(({ value }) => value.document.cid);
    expect(named).toEqual(isAccepted ? [article.cid] : []);
  }
});

import { startAppView } from '../../sandbox/app-view';
import { picture } from '../pictures';
import { ARTICLE, articleMapping, DOCUMENT, gate, mayOnArticles, tides, useSandbox } from '../site';

const POST = 'app.bsky.feed.post';
const sandbox = useSandbox();
let site, appView, setup;

beforeAll(async () => {
  appView = await startAppView();
  const mapping = {
    ...articleMapping,
    filters: { membersOnly: false },
    fields: { ...articleMapping.fields, coverImage: 'cover' },
  };
  const publications = [{ ...tides, announce: { enabled: true }, mappings: [mapping] }];
  setup = { config: { appViewUrl: appView.url, publications } };
  site = await (await sandbox.newSite()).start(setup);
});
afterAll(() => appView.stop());

// Or the tests together would be a burst.
afterEach(() =>
  site.app.run((strapi) =>
    strapi.db
      .query('plugin::strapi-plugin-atproto.announcement')
      .updateMany({ where: { status: 'posted' }, data: { dueAt: '2000-01-01T00:00:00.000Z' } }),
  ),
);

const urlOf = ({ slug }) => `${tides.url}/articles/${slug}`;
const about = ({ documentId }) => ({ contentType: ARTICLE, documentId, locale: 'en' });
const choose = (route, entry, choice, user) =>
  site.api(route, { ...about(entry), publication: 'tides', ...choice }, user);
const statusOf = async (entry) =>
  (await site.ask(`GET /entries/post?${new URLSearchParams(about(entry))}`))[0];
const writesPost = ({ method, body }) =>
  method === 'applyWrites' && body.writes[0].collection === POST;

async function postsOf(entry) {
  await site.settled();
  return (await site.account.posts()).filter(
    ({ value }) => value.embed?.external.uri === urlOf(entry),
  );
}

describe('announcing', () => {
  it('counts no held entry towards a burst', async () => {
    const drafts = [];
    for (let index = 0; index < 12; index += 1) drafts.push(await site.draft());
    for (const { documentId } of drafts.slice(1))
      await site.app
        .service('schedule')
        .create({ kind: 'entry', contentType: ARTICLE, documentId });
    await site.app.run(
      (strapi, uid, drafts) =>
        strapi.db.transaction(async () => {
          for (const { documentId } of drafts) await strapi.documents(uid).publish({ documentId });
        }),
      ARTICLE,
      drafts,
    );
    expect(await postsOf(drafts[0])).toHaveLength(1);
    expect(await site.app.sync.guards()).toEqual([]);
  });

  it('posts once, with a card that refers to the document and the publication', async () => {
    const cover = (await site.app.upload('cover.jpg', await picture('red'))).id;
    const entry = await site.publish({
      title: 'Marée haute',
      summary: 'High water.',
      keywords: 'sea',
      cover,
    });
    const [post] = await postsOf(entry);
    const document = await site.recordOf(entry);
    const [publication] = await site.account.publications();
    expect(post.value).toMatchObject({
      text: `Marée haute\n\n${urlOf(entry)}\n\n#sea`,
      langs: ['en'],
    });
    expect(post.value.embed.external).toEqual({
      uri: urlOf(entry),
      title: 'Marée haute',
      description: 'High water.',
      thumb: document.value.coverImage,
      associatedRefs: [
        { uri: document.uri, cid: expect.any(String) },
        { uri: publication.uri, cid: publication.cid },
      ],
    });
    expect(document.value.bskyPostRef).toEqual({ uri: post.uri, cid: post.cid });

    await site.republish(entry, { title: 'Edited' });
    await site.unpublish(entry);
    expect(await postsOf(entry)).toEqual([post]);
    await site.republish(entry);
    expect((await site.recordOf(entry)).value.bskyPostRef.uri).toBe(post.uri);
    expect(await site.writesDuring(() => site.app.sync.resync({ force: true }))).toEqual([]);

    await site.account.delete(POST, post.rkey);
    expect(await site.writesDuring(() => site.app.sync.reconcile())).toEqual([]);
  });

  it('posts nothing for an edit of an old article, a backfill, an old date or what is filtered out', async () => {
    const writes = await site.writesDuring(async () => {
      const [{ slug }] = await site.importArticles(2, { membersOnly: false });
      const { documentId } = await site.query('findOne', { where: { slug } });
      await site.query('create', {
        data: {
          documentId,
          slug,
          title: 'Old',
          locale: 'en',
          membersOnly: false,
          publishedAt: null,
        },
      });
      await site.republish({ documentId });
      await site.app.sync.resync();
      await site.publish({ date: '2019-05-01' });
      const hidden = await site.publish({ membersOnly: true });
      await site.settled();
      await site.republish(hidden, { membersOnly: false });
    });
    expect(writes.map(({ collection }) => collection)).toEqual(Array(4).fill(DOCUMENT));
  });

  it('posts once when the reply is lost', async () => {
    site.proxy.inject(writesPost, (_, forward) => forward().then(() => 'drop'), { times: 1 });
    const entry = await site.publish();
    const posts = await postsOf(entry);
    expect(posts).toHaveLength(1);
    expect((await site.recordOf(entry)).value.bskyPostRef).toEqual({
      uri: posts[0].uri,
      cid: posts[0].cid,
    });
  });

  it('posts once when Strapi is killed just after the PDS took the post', async () => {
    const held = gate({ after: true });
    site.proxy.inject(writesPost, held.fault, { times: 1 });
    const entry = await site.publish();
    await held.reached;
    await site.app.kill('SIGKILL');
    held.release();
    await site.start(setup);
    await site.expireLease();
    const posts = await postsOf(entry);
    expect(posts).toHaveLength(1);
    expect((await site.recordOf(entry)).value.bskyPostRef.cid).toBe(posts[0].cid);
  });

  it("takes the editor's text, or their no", async () => {
    const [worded, silent] = [await site.draft({ title: 'Neaps' }), await site.draft()];
    await choose('PUT /entries/post', worded, { text: ' Read {title}! ', isOff: false });
    await choose('PUT /entries/post', silent, { text: null, isOff: true });
    expect(await statusOf(worded)).toMatchObject({ state: 'planned', preview: 'Read Neaps!' });
    for (const entry of [worded, silent]) await site.republish(entry);
    expect(await postsOf(worded)).toMatchObject([{ value: { text: 'Read Neaps!' } }]);
    expect(await postsOf(silent)).toEqual([]);
  });

  it('lets whoever may publish post by hand, delete, and attach a post by its URL', async () => {
    const entry = await site.publish({ date: '2019-05-01' });
    await site.settled();
    const reader = await site.addAdmin('reader', [mayOnArticles('read')]);
    expect((await choose('POST /entries/post/send', entry, {}, reader)).status).toBe(403);

    await Promise.all([1, 2].map(() => choose('POST /entries/post/send', entry)));
    expect(await postsOf(entry)).toHaveLength(1);
    await choose('POST /entries/post/remove', entry);
    expect(await postsOf(entry)).toEqual([]);
    expect((await site.recordOf(entry)).value.bskyPostRef).toBeUndefined();

    const record = { $type: POST, text: 'By hand', createdAt: new Date().toISOString() };
    const { uri, cid } = (await site.account.put('3m2yzzzzzzz22', record)).data;
    const attach = (rkey) =>
      choose('POST /entries/post/attach', entry, {
        url: ` https://bsky.app/profile/${site.account.handle}/post/${rkey}?ref=x `,
      });
    expect((await attach('3m2yzzzzzzz23')).body.error.message).toMatch(/There is no post/);
    await attach('3m2yzzzzzzz22');
    expect((await site.recordOf(entry)).value.bskyPostRef).toEqual({ uri, cid });
    expect(await site.writesDuring(() => choose('POST /entries/post/remove', entry))).toMatchObject(
      [{ collection: DOCUMENT }],
    );
  });

  it('holds a burst until it is discarded or confirmed, and sends the articles meanwhile', async () => {
    const burst = (name) =>
      site.publishTogether(
        Array.from({ length: 11 }, (_, index) => ({ title: name, slug: `${name}-${index}` })),
      );
    const postsDuring = async (action) =>
      (await site.writesDuring(action)).filter(({ collection }) => collection === POST);

    expect(await postsDuring(() => burst('dropped'))).toEqual([]);
    expect(await site.recordsOf({ slug: 'dropped-10' })).toHaveLength(1);
    expect(
      await postsDuring(() => site.ask('DELETE /publications/tides/unconfirmed-posts')),
    ).toEqual([]);
    expect(await postsDuring(() => burst('kept'))).toEqual([]);
    expect(await site.app.sync.guards()).toMatchObject([
      { id: 'posts:tides', reason: expect.stringContaining('(11)') },
    ]);
    expect(await postsDuring(() => site.app.sync.confirm({ guard: 'posts:tides' }))).toHaveLength(
      11,
    );
    expect(await site.app.sync.guards()).toEqual([]);
  });

  it('holds all of a burst that an outage has delayed, and dates it from its confirmation', async () => {
    const outage = gate();
    site.proxy.inject('applyWrites', outage.fault, { times: 1 });
    await site.publishTogether(
      [...Array(12).keys()].map((n) => ({ title: 'L', slug: `late-${n}` })),
    );
    await site.app.run((strapi) =>
      strapi.db.connection('atproto_announcements').update({ due_at: '2000-01-01T00:00:00.000Z' }),
    );
    outage.release();
    expect(await postsOf({ slug: 'late-5' })).toEqual([]);

    const confirmedAt = Date.now();
    await site.app.sync.confirm({ guard: 'posts:tides' });
    const [{ value }] = await postsOf({ slug: 'late-5' });
    expect(Date.parse(value.createdAt)).toBeGreaterThanOrEqual(confirmedAt);
  });
});

describe('comments', () => {
  const commentsOf = (entry, query) =>
    site.app.request(
      `/api/atproto/comments?${new URLSearchParams({ url: urlOf(entry), ...query })}`,
    );
  const texts = (comments) =>
    comments.map(({ text, replies }) => (replies.length > 0 ? [text, texts(replies)] : text));

  async function announced() {
    const entry = await site.publish();
    const [{ uri, cid, value }] = await postsOf(entry);
    appView.addPost({ uri, cid, record: value, likeCount: 7 });
    return { entry, uri };
  }

  it('are a tree of what may be shown, which an admin can thin', async () => {
    const { entry, uri } = await announced();
    const facet = (byteStart, byteEnd, kind, feature) => ({
      index: { byteStart, byteEnd },
      features: [{ $type: `app.bsky.richtext.facet#${kind}`, ...feature }],
    });
    const facets = [
      facet(0, 3, 'mention', { did: site.account.did }),
      facet(4, 7, 'link', { uri: 'javascript:alert(1)' }),
      facet(8, 11, 'link', { uri: 'https://example.com/' }),
    ];
    const first = appView.reply(uri, { text: 'one two six', facets, likeCount: 2, repostCount: 1 });
    appView.reply(appView.reply(first.uri, { text: 'second' }).uri, { text: 'third' });
    appView.addUnfitReplies(uri);

    const { body } = await commentsOf(entry);
    expect(texts(body.data)).toEqual([['one two six', [['second', ['third']]]]]);
    expect(body.data[0]).toMatchObject({
      author: { handle: 'reader.test' },
      likeCount: 2,
      repostCount: 1,
    });
    expect(body.data[0].facets.map(({ feature }) => feature)).toEqual([
      { type: 'mention', did: site.account.did },
      { type: 'link', uri: 'https://example.com/' },
    ]);
    expect(body.meta).toMatchObject({ post: { uri, likeCount: 7 }, total: 3, isStale: false });
    expect((await commentsOf(entry, { depth: 1 })).body.data).toMatchObject([
      { replies: [], hasMore: true },
    ]);
    expect((await commentsOf(entry, { depth: 10 })).status).toBe(200);
    expect((await commentsOf(entry, { depth: 11 })).status).toBe(400);
    expect(appView.requests).toBe(1);

    await choose('PUT /entries/comments', entry, {
      uri: body.data[0].replies[0].uri,
      isHidden: true,
    });
    expect(texts((await commentsOf(entry)).body.data)).toEqual(['one two six']);
  });

  it('cost a crowd one request to Bluesky, and a crawler none to the PDS', async () => {
    const [{ entry }, old] = [await announced(), await site.publish({ date: '2019-05-01' })];
    await site.settled();
    const before = [appView.requests, site.proxy.calls.length];
    const replies = await Promise.all(
      [old, ...Array(100).fill(entry)].map((one) => commentsOf(one)),
    );
    expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([200]));
    expect([appView.requests, site.proxy.calls.length]).toEqual([before[0] + 1, before[1]]);
  });

  it('come from the old copy while the AppView is down, and are refused without one', async () => {
    const [{ entry, uri }, unread] = [await announced(), await announced()];
    appView.reply(uri, { text: 'kept' });
    await commentsOf(entry);
    appView.isDown = true;
    await site.app.run(
      () =>
        void ((globalThis.realNow = Date.now), (Date.now = () => globalThis.realNow() + 61_000)),
    );
    const [stale, none] = [await commentsOf(entry), await commentsOf(unread.entry)];
    await site.app.run(() => void (Date.now = globalThis.realNow));
    appView.isDown = false;
    expect(stale.body).toMatchObject({ data: [{ text: 'kept' }], meta: { isStale: true } });
    expect(none.status).toBe(502);
  });

  it('are only given for live articles of ours, under whichever post the document names', async () => {
    const entry = await site.publish({ date: '2019-05-01' });
    const { rkey, value } = await site.recordOf(entry);
    expect((await commentsOf(entry)).body).toMatchObject({ data: [], meta: { post: null } });

    const { uri, cid } = appView.addPost({
      uri: `at://${site.account.did}/${POST}/3m2yzzzzzzz24`,
      record: { text: 'By another tool' },
    });
    await site.account.put(rkey, { ...value, bskyPostRef: { uri, cid } });
    await site.app.sync.reconcile();
    expect((await commentsOf(entry)).body.meta.post.uri).toBe(uri);

    await site.unpublish(entry);
    expect((await commentsOf(entry)).status).toBe(404);
    expect((await commentsOf(entry, { url: 'https://other.example.com/a' })).status).toBe(404);
    expect((await commentsOf(entry, { url: uri })).status).toBe(400);
  });
});

import { ARTICLE, DOCUMENT, gate, NOTE, useSandbox } from '../site';

const sandbox = useSandbox();
const NOTHING = {
  creates: 0,
  updates: 0,
  removals: 0,
  unchanged: 0,
  problems: 0,
  reasons: [],
  warnings: [],
  lateCovers: 0,
  repoSearched: true,
};

describe('with automatic sync off', () => {
  let site;
  const resync = (options = {}) => site.writesDuring(() => site.app.sync.resync(options));

  beforeAll(async () => {
    site = await sandbox.newSite();
    await site.start({ env: { ...site.env, ATPROTO_ENABLE_AUTO_SYNC: ' False' } });
  });

  it('only a resync writes, and its dry run says what beforehand', async () => {
    const [same, changed, leaving] = [
      await site.publish(),
      await site.publish(),
      await site.publish(),
    ];
    await site.republish(same);
    expect(await site.recordsOf(same)).toEqual([]);
    expect(await site.lookUpEntry(same)).toEqual([]);

    expect(await site.app.sync.resync()).toEqual({ queued: 3, run: 1 });
    expect((await site.recordOf(same)).value.publishedAt).toBe(same.publishedAt);

    let broken;
    const unasked = await site.writesDuring(async () => {
      await site.republish(changed, { title: 'Changed' });
      await site.unpublish(leaving);
      await site.publish();
      await site.draft();
      broken = await site.publish({ title: 'Broken', slug: null });

      expect(await site.app.sync.resync({ dryRun: true })).toEqual({
        creates: 1,
        updates: 1,
        removals: 1,
        unchanged: 1,
        problems: 1,
        estimatedSeconds: 1,
        estimatedTextSeconds: 1,
        lateCovers: 0,
        warnings: [],
        repoSearched: true,
        reasons: [
          {
            publication: 'tides',
            mapper: null,
            contentType: ARTICLE,
            documentId: broken.documentId,
            locale: 'en',
            reason: expect.stringContaining('`slug` is empty'),
          },
        ],
      });
    });
    expect(unasked).toEqual([]);

    expect((await resync()).map(({ action }) => action).sort()).toEqual([
      'create',
      'delete',
      'update',
    ]);
    expect(await site.app.sync.status()).toEqual({
      pending: 0,
      synced: 3,
      failed: 1,
      paused: false,
      health: 'ok',
      oldestPendingSeconds: 0,
    });
    expect(await resync()).toEqual([]);
    expect(await resync({ force: true })).toEqual([]);
  });

  it('a resync can be narrowed to a content type or an entry', async () => {
    await site.app.documents(NOTE).create({ data: { title: 'Note', slug: 'note' } });
    const [{ documentId }] = [await site.publish({ title: 'Chosen' }), await site.publish()];

    const titles = async (options) => (await resync(options)).map(({ value }) => value.title);
    expect(await titles({ publication: 'tides', contentType: NOTE })).toEqual(['Note']);
    expect(await titles({ contentType: ARTICLE, documentId })).toEqual(['Chosen']);
  });

  it('a resync repairs what was changed on the PDS', async () => {
    const [deleted, edited] = [await site.publish(), await site.publish({ title: 'Right' })];
    await resync();
    const { rkey, value } = await site.recordOf(edited);
    await site.account.put(rkey, { ...value, title: 'Wrong' });
    await site.account.delete(DOCUMENT, (await site.recordOf(deleted)).rkey);

    expect(await resync()).toHaveLength(2);
    expect((await site.recordOf(edited)).value.title).toBe('Right');
    await site.recordOf(deleted);
  });

  it.each([
    [{ publication: 'nope' }, 'NotFoundError', 'The publications are: tides.'],
    [{ contentType: 'api::topic.topic' }, 'ValidationError', `are: ${ARTICLE}`],
    [{ documentId: 'nope' }, 'NotFoundError', '"nope"'],
    [{ dryrun: true }, 'ValidationError', 'dryrun'],
  ])('a resync of %j is refused', async (options, name, message) => {
    await expect(site.app.sync.resync(options)).rejects.toMatchObject({
      name,
      message: expect.stringContaining(message),
    });
  });
});

it('sends an archive in full batches, with keys in date order, behind live edits', async () => {
  const site = await (await sandbox.newSite()).start();
  await site.app.run(async (strapi, uid) => {
    const data = Array.from({ length: 450 }, (_, index) => ({
      title: `Archive ${index}`,
      slug: `archive-${index}`,
      locale: 'en',
      // Many share a day, and the oldest is from before any TID that the libraries make.
      date: `${2001 + Math.floor(index / 30)}-01-01`,
      publishedAt: new Date(),
    }));
    await strapi.db.query(uid).createMany({ data });
  }, ARTICLE);
  await site.settled();
  expect(await site.app.sync.resync({ dryRun: true })).toEqual({
    ...NOTHING,
    creates: 450,
    estimatedSeconds: 3,
    estimatedTextSeconds: 3,
  });

  const hold = gate();
  const seen = site.proxy.callsTo('applyWrites').length;
  site.proxy.inject('applyWrites', hold.fault, { times: 1 });
  await site.app.sync.resync();
  await hold.reached;
  await site.publish();
  hold.release();
  await site.settled();

  const batches = site.proxy.callsTo('applyWrites').slice(seen);
  expect(batches.map(({ body }) => body.writes.length)).toEqual([200, 1, 200, 50]);
  const dates = (await site.account.documents()).map(({ value }) => value.publishedAt);
  expect(dates).toHaveLength(451);
  expect(dates).toEqual(dates.toSorted());

  await site.app.run(
    (strapi, uid) => strapi.db.query(uid).updateMany({ data: { summary: 'New' } }),
    ARTICLE,
  );
  const reads = site.proxy.callsTo('getRecord').length;
  expect(await site.writesDuring(() => site.app.sync.resync())).toHaveLength(451);
  expect(site.proxy.callsTo('getRecord').length - reads).toBeLessThan(451 / 4);
});

it('previews the record that is sent, and writes nothing', async () => {
  const site = await (await sandbox.newSite()).start();
  const preview = ({ documentId }, options) =>
    site.app.sync.preview({ contentType: ARTICLE, documentId, ...options });

  const entry = await site.publish({ title: 'Live' });
  const { uri, value } = await site.recordOf(entry);
  await site.articles.update({ documentId: entry.documentId, data: { title: 'Unpublished edit' } });
  const draft = await site.draft({ title: 'Draft', summary: 'é'.repeat(3001) });
  const broken = await site.draft({ title: 'Broken', slug: null });

  const writes = await site.writesDuring(async () => {
    expect(await preview(entry)).toEqual({
      records: [
        {
          publication: 'tides',
          locale: 'en',
          uri,
          url: `https://tides.example.com${value.path}`,
          wordCount: 0,
          readingTime: 0,
          record: value,
        },
      ],
      warnings: [],
    });
    expect(await preview(draft)).toMatchObject({
      records: [{ uri: null, record: { title: 'Draft', description: 'é'.repeat(3000) } }],
      warnings: [
        expect.stringContaining('is a draft'),
        expect.stringContaining('a description that is too long'),
      ],
    });
    expect(await preview(broken)).toEqual({
      records: [],
      warnings: [expect.stringContaining('is a draft'), expect.stringContaining('`slug` is empty')],
    });
    await expect(preview(entry, { locale: 'fr' })).rejects.toMatchObject({ name: 'NotFoundError' });
  });
  expect(writes).toEqual([]);
  expect(await site.stateOf(draft)).toBeUndefined();
});

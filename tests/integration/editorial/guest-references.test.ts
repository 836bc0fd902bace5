import { verifyGuestArticle } from '../../../shared/client/editorial';
import { picture } from '../pictures';
import { ARTICLE, articleMapping, tides, useSandbox } from '../site';
import { createEditor, useGuests } from './guests';

const sandbox = useSandbox();
const guests = useGuests(sandbox);

const [GREENGALE, GALLERY] = ['app.greengale.document', 'blog.pckt.gallery'];
const mappings = [{ ...articleMapping, fields: { title: 'title', path: 'slug', content: 'body' } }];
const setup = (editorial) => ({ config: { publications: [{ ...tides, mappings, editorial }] } });

async function start() {
  const site = await (await sandbox.newSite()).start(setup());
  const desk = createEditor(site);
  return { site, desk, guest: await desk.invite(await guests.create()) };
}

const writeBody = async (guest, rkey, content) =>
  (await guest.put(rkey, { $type: GREENGALE, content })).data;

async function submitBody(guest, rkey, markdown, fields) {
  const { uri, cid } = await writeBody(guest, rkey, markdown);
  const content = { $type: `${GREENGALE}#contentRef`, uri };
  return {
    ...(await guest.submit({ content, textContent: 'Plain.', ...fields })),
    body: { uri, cid },
  };
}

async function writeGallery(guest, color) {
  const blob = await guest.upload(await picture(color));
  const images = [{ src: `blob:${blob.ref}`, blob, alt: color }];
  const { uri } = (await guest.put('mud', { $type: GALLERY, images })).data;
  return { uri, image: String(blob.ref) };
}

const withGalleries = (...refs) => ({
  content: {
    $type: 'blog.pckt.content',
    items: [
      { $type: 'blog.pckt.block.text', plaintext: 'Look.' },
      ...refs.map((ref) => ({ $type: 'blog.pckt.block.gallery', ref })),
    ],
  },
});

const textOf = (review) => JSON.stringify(review.article.body);

it('accepts only the version of another record that was reviewed, and serves it from then on', async () => {
  const { site, desk, guest } = await start();
  const article = await submitBody(guest, 'a', '## First');
  await desk.refresh();
  const first = await desk.review(article);
  expect(textOf(first)).toContain('First');

  const second = await writeBody(guest, 'a', '## Second');
  await expect(desk.accept(article)).rejects.toThrow(/Review it again/);

  // Another editor's review does not let this one accept what they have not seen.
  expect(textOf(await desk.review(article))).toContain('Second');
  const { uri, cid } = article;
  const shown = { cid, decision: null, acceptedCid: null, pinsHash: first.pinsHash };
  const stale = await site.api('POST /submissions/accept', {
    publication: tides.key,
    uri,
    cid,
    shown,
  });
  expect(JSON.stringify(stale.body)).toContain('Review it again');
  expect(await desk.served(article)).toBeUndefined();

  await desk.accept(article);
  const [{ value }] = await desk.acceptancesOf(article);
  expect(value.references).toEqual([{ uri: second.uri, cid: second.cid }]);

  await writeBody(guest, 'a', '## Third');
  await desk.refresh();
  await desk.accept(article);
  expect((await desk.served(article)).bodyHtml).toBe('<h2>Second</h2>');
  const accepted = await desk.review(article);
  expect(textOf(accepted)).toContain('Second');
  expect(accepted.notes).toEqual([expect.stringContaining(`changed or deleted ${second.uri}`)]);

  await desk.revoke(article);
  await expect(desk.accept(article)).rejects.toThrow(/Review it again/);
  expect(textOf(await desk.review(article))).toContain('Third');
  await desk.accept(article);
  expect((await desk.served(article)).bodyHtml).toBe('<h2>Third</h2>');

  await desk.acceptancesOf(article);
  await desk.accept(await article.edit({ content: undefined }));
  expect((await desk.acceptancesOf(article)).map(({ value }) => value.references)).toEqual([
    undefined,
  ]);
});

it('archives a gallery’s images, names what it cannot follow, and waits out an outage', async () => {
  const { site, desk, guest } = await start();
  const red = await writeGallery(guest, 'red');
  const other = await guests.create();
  const foreign = (await writeGallery(other, 'green')).uri;
  const missing = red.uri.replace(/mud$/, 'gone');
  const article = await guest.submit(withGalleries(red.uri, foreign, missing));
  await desk.refresh();

  guests.network.proxy.inject(
    ({ url }) => url.includes(GALLERY),
    () => 503,
  );
  expect(await desk.review(article)).toMatchObject({
    article: null,
    obstacles: [expect.stringContaining('503')],
  });
  await expect(desk.accept(article)).rejects.toThrow(/503/);
  guests.network.proxy.heal();

  const asked = new Set();
  guests.network.proxy.inject('getRecord', ({ url }, forward) => {
    const query = new URL(url, guests.network.url).searchParams;
    asked.add(query.get('repo') ?? query.get('did'));
    return forward();
  });
  expect((await desk.review(article)).notes).toEqual([
    expect.stringMatching(`${foreign}.*own repo`),
    expect.stringMatching(`${missing}.*does not exist`),
  ]);
  expect([...asked]).toEqual([guest.did]);

  const blue = await writeGallery(guest, 'blue');
  await desk.review(article);
  await desk.accept(article);
  await guest.delete(GALLERY, 'mud');
  await desk.refresh();
  const [, url] = /src="([^"]+)" alt="blue"/.exec((await desk.served(article)).bodyHtml);
  const statusOf = async (image) =>
    (await fetch(new URL(new URL(url).pathname.replace(blue.image, image), site.app.url))).status;
  expect([await statusOf(blue.image), await statusOf(red.image)]).toEqual([200, 404]);
});

it('reads Mochott’s body at the document’s key, but not one that appears after the review', async () => {
  const { desk, guest } = await start();
  const article = await guest.submit({ textContent: 'Plain.' });
  await desk.refresh();
  expect(await desk.review(article)).toMatchObject({ notes: [], obstacles: [] });

  const content = { type: 'doc', content: [{ type: 'text', text: 'Flood' }] };
  await guest.put(article.rkey, { $type: 'site.mochott.article', content });
  await expect(desk.accept(article)).rejects.toThrow(/Review it again/);
  await desk.review(article);
  await desk.accept(article);
  expect((await desk.served(article)).bodyHtml).toBe('<p>Flood</p>');
});

it('keeps to the pins in a later entry, in the public check, and after the database is lost', async () => {
  const { site: lost, desk: before, guest } = await start();
  await lost.settled();
  const [{ uri: publicationUri }] = await lost.account.records('site.standard.publication');
  const kept = await submitBody(guest, 'kept', 'Kept.', { site: publicationUri });
  const edited = await submitBody(guest, 'edited', 'Reviewed.', { site: publicationUri });
  const late = await guest.submit(withGalleries(`at://${guest.did}/${GALLERY}/mud`));
  for (const article of [kept, edited, late]) await before.accept(article);
  await writeBody(guest, 'edited', 'Unreviewed.');
  await writeGallery(guest, 'red');
  await lost.settled();

  // The publication's own site is not running, and is not asked.
  const options = {
    plcUrl: sandbox.network.plcUrl,
    fetch: (url, init) =>
      String(url).startsWith(tides.url)
        ? Promise.resolve(new Response('', { status: 404 }))
        : fetch(url, init),
  };
  expect((await verifyGuestArticle(kept.uri, options)).status).toBe('accepted');
  expect((await verifyGuestArticle(edited.uri, options)).status).toBe('changed');

  await lost.app.stop();
  await lost.start(setup({ importInto: ARTICLE }));
  const { documentId } = (await createEditor(lost).find(edited)).entry;
  expect((await lost.articles.findOne({ documentId })).body.trim()).toBe('Reviewed.');
  await lost.settled();
  await lost.app.stop();

  const site = await sandbox.newSite();
  site.account = lost.account;
  const writes = site.proxy.writes.length;
  await site.start(setup({ importInto: ARTICLE }));
  await site.settled();
  const desk = createEditor(site);
  expect(await desk.find(edited)).toMatchObject({ status: 'accepted', isLive: false, entry: null });
  await expect(desk.accept(edited)).rejects.toThrow(/Revoke the article/);
  expect((await desk.review(edited)).obstacles).toEqual([expect.stringContaining(edited.body.uri)]);
  expect((await desk.served(kept)).bodyHtml).toBe('<p>Kept.</p>');
  expect((await desk.served(late)).bodyHtml).toBe('<p>Look.</p>');
  await site.settled();
  expect(site.proxy.writes.slice(writes)).toEqual([]);

  await desk.revoke(edited);
  await desk.review(edited);
  await desk.accept(edited);
  expect((await desk.served(edited)).bodyHtml).toBe('<p>Unreviewed.</p>');
});

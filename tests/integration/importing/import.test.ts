import { Secp256k1Keypair } from '@atproto/crypto';
import { blocksToCarFile, MemoryBlockstore, Repo } from '@atproto/repo';
import { createGuest } from '../../sandbox/guest';
import { picture } from '../pictures';
import { ARTICLE, articleMapping, PUBLICATION, tides, useSandbox, xrpcError } from '../site';
import { useStandalone } from '../standalone';

const sandbox = useSandbox();
const standalone = useStandalone(sandbox);
const OLD = 'https://old.example.com';
const fields = { title: 'title', path: 'slug', content: 'body', coverImage: 'cover' };
const publication = {
  ...tides,
  announce: { enabled: true },
  mappings: [{ ...articleMapping, fields }],
};

let count = 0;

/** Someone who has written on another platform, and a Strapi that is connected to their account. */
async function movingIn() {
  const writer = await createGuest(sandbox.network, `mover${(count += 1)}`, OLD);
  const site = await sandbox.newSite();
  site.account = writer;
  await site.start({ config: { publications: [publication] } });
  await site.settled();
  return { writer, site };
}

const carOf = async ({ agent, did }) => (await agent.com.atproto.sync.getRepo({ did })).data;

/** What the command calls, without the seconds that its own Strapi takes to start. */
function importInto(site, { car, ...options }) {
  return site.app.run(
    (strapi, options, car) =>
      strapi
        .plugin('strapi-plugin-atproto')
        .service('internal')
        .import({
          ...options,
          ...(car && { from: { file: 'repo.car', bytes: Buffer.from(car, 'base64') } }),
        }),
    { from: { actor: site.account.handle }, ...options },
    car && Buffer.from(car).toString('base64'),
  );
}

it('reads a body that is in another record, from the repo or from the CAR file', async () => {
  const { writer, site } = await movingIn();
  async function write(rkey) {
    const body = { $type: 'app.greengale.document', content: `The *${rkey}* tide.` };
    const { uri } = (await writer.put(rkey, body)).data;
    await writer.submit({ content: { $type: 'app.greengale.document#contentRef', uri } });
  }
  await write('spring');
  const car = await carOf(writer);
  await writer.delete('app.greengale.document', 'spring');
  await importInto(site, { car });
  await site.settled();
  await write('neap');
  await importInto(site, { site: OLD });

  const entries = await site.articles.findMany({ status: 'published', sort: 'body' });
  expect(entries.map(({ body }) => body.trim().replaceAll('_', '*'))).toEqual([
    'The *neap* tide.',
    'The *spring* tide.',
  ]);
});

it("adopts the account's documents under their AT-URIs, once, and announces none", async () => {
  const { writer, site } = await movingIn();
  const record = { $type: PUBLICATION, name: 'Old', url: OLD };
  const { uri: oldUri } = (await writer.put('3jzfcijpj2z2a', record)).data;
  const image = await writer.upload(await picture('blue'));
  const imageUrl = `${sandbox.network.url}/xrpc/com.atproto.sync.getBlob?did=${writer.did}&cid=${image.ref}`;
  const publishedAt = new Date().toISOString();
  const first = await writer.submit({
    site: oldUri,
    path: '/2023/hello',
    publishedAt,
    markdown: `Low *water*.\n\n![Flats](${imageUrl})`,
    images: [image],
    coverImage: await writer.upload(await picture('red')),
    mood: 'calm',
  });
  const second = await writer.submit({ path: '/2024/hello', textContent: 'Again.' });
  const invalid = await writer.submit({ title: undefined });
  const elsewhere = await writer.submit({ site: 'https://other.example.com' });

  await expect(importInto(site, {})).rejects.toThrow('Choose one with --site');
  expect(await importInto(site, { site: OLD, dryRun: true })).toMatchObject({ imported: 2 });
  expect(await site.articles.count()).toBe(0);

  const file = standalone.save('repo.car', await carOf(writer));
  const { code, stdout } = await site.app.command('import', file, '--site', OLD).result;
  expect(stdout).toContain(`Imported 2 documents of ${OLD} into ${ARTICLE}`);
  expect(stdout).toContain(`${invalid.uri}: It is not a valid site.standard.document`);
  expect(stdout).toContain('/2023/hello → /articles/hello');
  expect(code).toBe(3);

  await site.settled();
  const [entry] = await site.articles.findMany({
    filters: { slug: 'hello' },
    populate: 'cover',
    status: 'published',
  });
  expect(entry.body).toMatch(/Low \*water\*\.\n\n!\[Flats\]\(.*\/uploads\//);
  expect(entry.cover.mime).toBe('image/jpeg');
  const [{ uri: ours }] = await site.lookUpEntry(entry);
  expect(ours).toBe(first.uri);
  expect(await writer.documents()).toMatchObject([
    { uri: first.uri, value: { path: '/articles/hello', publishedAt, mood: 'calm' } },
    { uri: second.uri, value: { path: `/articles/hello-${second.rkey}` } },
    { cid: invalid.cid },
    { cid: elsewhere.cid },
  ]);

  const again = async () =>
    expect(await importInto(site, { site: OLD })).toMatchObject({ imported: 0, present: 2 });
  expect(await site.writesDuring(again)).toEqual([]);
  await site.republish(entry, { title: 'Edited' });
  expect(await site.recordOf(entry)).toMatchObject({ uri: first.uri, value: { publishedAt } });
  expect(await site.articles.count()).toBe(2);
  expect(await writer.posts()).toEqual([]);
});

describe('a site that is moving in', () => {
  let writer, site;
  beforeAll(async () => ({ writer, site } = await movingIn()));

  it('goes on where an import stopped, although some documents name the new site by then', async () => {
    await writer.submit();
    const second = await writer.submit({ coverImage: await writer.upload(await picture('red')) });
    site.proxy.inject('getBlob', xrpcError(503, 'Unavailable'));
    expect(await importInto(site, {})).toMatchObject({ imported: 1, skipped: 1 });
    await site.settled();

    site.proxy.heal();
    expect(await importInto(site, {})).toMatchObject({ imported: 1, present: 1 });
    expect(await site.documentCount()).toBe(2);
    expect((await site.recordOf({ slug: second.rkey })).uri).toBe(second.uri);
  });

  it('leaves the record of an entry that stays a draft alone, and adopts it at its publishing', async () => {
    const document = await writer.submit({ path: '/articles/held' });
    await site.app.run((strapi, folder) => {
      const { errors } = process.mainModule.require(
        `${folder}/node_modules/@strapi/utils/dist/index.js`,
      );
      strapi.documents.use((action, next) => {
        if (action.action !== 'publish' || strapi.mayPublish) return next();
        throw new errors.ValidationError('Not yet');
      });
    }, site.app.folder);
    const { documentId, notes } = (await importInto(site, { site: OLD })).documents.at(-1);
    expect(notes).toContainEqual(expect.stringContaining('It stays a draft'));
    await site.app.sync.reconcile();
    expect((await site.recordOf({ slug: 'held' })).cid).toBe(document.cid);

    await site.app.run((strapi) => void (strapi.mayPublish = true));
    await site.republish({ documentId }, { slug: 'free' });
    expect((await site.recordOf({ slug: 'free' })).uri).toBe(document.uri);
  });

  it('skips a document whose content it would wipe out', async () => {
    await writer.submit({ content: { $type: 'com.example.unheard', words: 'All of it.' } });
    expect((await importInto(site, { site: OLD })).documents.at(-1).reason).toContain('be lost');
  });

  it("keeps another account's documents off the network", async () => {
    const other = await createGuest(sandbox.network, 'stranger', OLD);
    await other.submit({ path: '/articles/theirs' });
    const from = { actor: other.did };
    const writes = await site.writesDuring(async () => {
      expect(await importInto(site, { from })).toMatchObject({ isOwn: false, imported: 1 });
      expect(await importInto(site, { from })).toMatchObject({ imported: 0, present: 1 });
    });
    expect(writes).toEqual([]);
    expect(await site.articles.count({ filters: { slug: 'theirs' }, status: 'published' })).toBe(1);
  });

  it('refuses a CAR that another key has signed, and one that is older than a record', async () => {
    const key = await Secp256k1Keypair.create();
    const { cid, newBlocks } = await Repo.formatInitCommit(new MemoryBlockstore(), writer.did, key);
    await expect(importInto(site, { car: await blocksToCarFile(cid, newBlocks) })).rejects.toThrow(
      `its signature is not by the key of ${writer.did}`,
    );

    const document = await writer.submit();
    const car = await carOf(writer);
    await document.edit({ title: 'Newer' });
    expect((await importInto(site, { car, site: OLD })).documents.at(-1).reason).toContain(
      'another version',
    );
  });

  it('has its CAR, its handle and its records explained', async () => {
    const { uri } = await writer.submit({ title: 'Red \x1b[31m\x9b31m' });
    const file = standalone.save('export', await carOf(writer));
    const [car, handle, record] = await Promise.all(
      [file, `@${writer.handle}`, uri].map((operand) => standalone.run('inspect', operand)),
    );
    expect(car).toMatchObject({ code: 0, stdout: expect.stringContaining('signature: verifies') });
    expect(handle.stdout).toContain(`did: ${writer.did}`);
    expect(handle.stdout).toContain('handle confirmed: true');
    expect(record.stdout).toContain('proof: verifies');
    expect(record.stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });
});

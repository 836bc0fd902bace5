import { startBucket } from '../../sandbox/upload-provider';
import { picture } from '../pictures';
import { useSandbox } from '../site';
import { config, imagesOf, itServesPrivateImages, PUBLIC_URL } from './body-images';

const sandbox = useSandbox();

describe('with the local provider', () => {
  let site, file;
  beforeAll(async () => {
    site = await (await sandbox.newSite()).start({ config, publicUrl: PUBLIC_URL });
    file = await site.app.upload('pier.jpg', await picture('red', { width: 600, height: 400 }));
  });

  it('gives an image its public address, however the body spells it', async () => {
    const spellings = [
      file.url,
      `..${file.url}`,
      `http://localhost:1337${file.url}`,
      `//old.example.com/cms${file.url}?updated_at=2021-01-01`,
      `https://cdn.example.com/${file.hash.replace('_', '%5F')}.webp`,
      `http://10.0.0.5:1337${file.formats.thumbnail.url}`,
    ];
    const entry = await site.publish({ body: spellings.map((url) => `![A](${url})`).join('\n\n') });
    expect(await imagesOf(site, entry)).toEqual(spellings.map(() => PUBLIC_URL + file.url));
    expect((await site.stateOf(entry)).warnings).toBeNull();
  });

  it("leaves other sites' images alone", async () => {
    const urls = ['https://a.org/pier.jpg', 'https://a.org/uploads/pier_0123456789.jpg'];
    const entry = await site.publish({ body: urls.map((url) => `![A](${url})`).join('\n\n') });
    expect(await imagesOf(site, entry)).toEqual(urls);
  });

  it('follows a file whose replacement has another address', async () => {
    const entry = await site.publish({ body: `![A](${file.url})` });
    await site.settled();
    // Cloudinary puts a new version in the address.
    const url = `https://images.example.com/v2/${file.hash}.jpg`;
    await site.app.run(
      (strapi, id, url) =>
        strapi.db.query('plugin::upload.file').update({ where: { id }, data: { url } }),
      file.id,
      url,
    );
    expect(await imagesOf(site, entry)).toEqual([url]);
  });
});

describe('with a private bucket', () => {
  let site, bucket;
  beforeAll(async () => {
    bucket = await startBucket();
    site = await sandbox.newSite();
    await site.start({ config, publicUrl: PUBLIC_URL, upload: bucket.configFor('/private/a') });
  });
  afterAll(() => bucket.stop());

  itServesPrivateImages(() => site);
});

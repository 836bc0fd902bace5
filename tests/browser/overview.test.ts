import { ARTICLE, useSandbox } from '../integration/site';
import { provideAdmin } from '../sandbox/admin-build';
import { openAdmin } from '../sandbox/browser';

const sandbox = useSandbox();
let site;
let admin;

beforeAll(async () => {
  site = await sandbox.newSite();
  provideAdmin(site.app.configure().folder);
  await site.start();
  await site.app.registerAdmin();
  admin = await openAdmin(site.app);
}, 600_000);
afterAll(() => admin?.close());

const count = (label) =>
  admin.page
    .getByRole('region', { name: 'Documents' })
    .locator('dl', { hasText: label })
    .locator('dd');

it("takes an editor's Publish to the PDS, and shows it on the AT Protocol page", async () => {
  const { page } = admin;
  const draft = await site.draft();
  await page.goto(
    `${site.app.url}/admin/content-manager/collection-types/${ARTICLE}/${draft.documentId}`,
  );
  await page.getByRole('button', { name: 'Publish', exact: true }).click();
  await page.getByText('Published document').waitFor();
  await site.recordOf(draft);

  await page.getByRole('link', { name: 'AT Protocol' }).click();
  await page.getByText(`@${site.account.handle}`).waitFor();
  expect(await page.getByRole('region', { name: 'Account' }).innerText()).toContain('Connected');
  expect(await count('On the network').innerText()).toBe('1');

  const [{ uri }] = await site.account.publications();
  expect(await page.getByRole('row', { name: /Tide Tables/ }).innerText()).toContain(uri);
});

it('shows by itself why a document failed, with its title as text', async () => {
  await site.publish({ title: '<b>Bold</b>', slug: null });
  await admin.page.getByText('"<b>Bold</b>" (en) was not sent').waitFor();
  expect(await count('Need attention').innerText()).toBe('1');
  expect(admin.errors).toEqual([]);
});

it('names a refused password, and leaves the admin logged in', async () => {
  const port = Number(new URL(site.app.url).port);
  await site.restart({ port, env: { ...site.env, ATPROTO_APP_PASSWORD: 'wrong' } });

  await admin.page.getByText('refused the identifier or the app password').waitFor();
  expect(await admin.page.getByRole('region', { name: 'Account' }).innerText()).toContain('Paused');
});

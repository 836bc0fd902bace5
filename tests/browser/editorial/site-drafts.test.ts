// What a writer types under private review, on two devices and through a change of the setting.

import { createEditor, useGuests } from '../../integration/editorial/guests';
import { pageAddressOf } from '../../integration/editorial/writer-page';
import { picture } from '../../integration/pictures';
import { tides, useSandbox, waitFor } from '../../integration/site';
import { answerConsent, openBrowser } from '../../sandbox/browser';

const sandbox = useSandbox();
const guests = useGuests(sandbox);
const configWith = (editorial) => ({ publications: [{ ...tides, editorial }] });
const browsers = [];
let site, writer;

beforeAll(async () => {
  site = await (await sandbox.newSite()).start({ config: configWith({ review: 'private' }) });
});
beforeEach(async () => {
  writer = await createEditor(site).invite(await guests.create());
});
afterEach(async () => {
  for (const browser of browsers.splice(0)) {
    expect(browser.errors).toEqual([]);
    await browser.close();
  }
});

async function openDevice() {
  const browser = await openBrowser();
  browsers.push(browser);
  const { page } = browser;
  page.on('dialog', (dialog) => dialog.accept());
  const field = (label) => page.getByLabel(label, { exact: true });
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
  await page.goto(pageAddressOf(site));
  await page.locator('#handle').fill(writer.handle);
  await press('Sign in');
  await answerConsent(page, writer);
  await field('Text').waitFor();
  return { page, field, press, see };
}

const listTexts = async () =>
  (
    await site.app.run(
      (strapi, did) =>
        strapi.db.query('plugin::strapi-plugin-atproto.draft').findMany({ where: { did } }),
      writer.did,
    )
  )
    .map(({ form }) => (typeof form === 'string' ? JSON.parse(form) : form).markdown)
    .sort();
const expectStored = (...texts) =>
  waitFor(async () => String(await listTexts()) === String(texts), {
    explain: listTexts,
    timeoutMs: 15_000,
  });

it('keeps both texts when two devices change one draft, and lets either be continued', async () => {
  const laptop = await openDevice();
  await laptop.field('Text').fill('Ebb');
  await expectStored('Ebb');
  const phone = await openDevice();
  await phone.field('Text').fill('Ebb on the phone');
  await expectStored('Ebb on the phone');

  await laptop.field('Text').fill('Ebb on the laptop');
  await laptop.see('saved as another draft');
  await laptop.press('Continue: Ebb on the phone');
  await laptop.press('Continue: Ebb on the laptop');
  await laptop.see('Ebb on the phone');
  await laptop.field('Text').fill('Ebb on the laptop, again');
  await expectStored('Ebb on the laptop, again', 'Ebb on the phone');
});

it('keeps an image whose text is cut and pasted back, and the note through a reload', async () => {
  const { page, field, press } = await openDevice();
  const file = { name: 'pier.jpg', mimeType: 'image/jpeg', buffer: await picture('teal') };
  await page.locator('#body-image').setInputFiles(file);
  await field('Alt text').fill('The pier');
  await press('Add');
  const text = await waitFor(
    async () => /^.*blob:.*$/s.exec(await field('Text').inputValue())?.[0],
  );
  await expectStored(text);
  await field('Text').fill('');
  await waitFor(async () => (await listTexts()).length === 0);

  await field('Text').fill(`# Piers\n\n${text}`);
  await field('Note to the editors').fill('A first try.');
  await expectStored(`# Piers\n\n${text}`);
  await page.reload();
  await press('Preview');
  await field('Preview').getByRole('img', { name: 'The pier' }).waitFor();
  expect(await field('Note to the editors').inputValue()).toBe('A first try.');
});

it('takes a draft along when private review is turned off and on', async () => {
  const { page, field, press } = await openDevice();
  await field('Text').fill('Ebb');
  await expectStored('Ebb');
  const port = Number(new URL(site.app.url).port);

  await site.restart({ config: configWith({ submissionPage: true }), port });
  await page.reload();
  await press('Continue: Ebb');
  await waitFor(async () => (await field('Text').inputValue()) === 'Ebb');
  expect(await listTexts()).toEqual([]);
  await field('Text').fill('Ebb and flow');

  await site.restart({ config: configWith({ review: 'private' }), port });
  await page.reload();
  await expectStored('Ebb and flow');
  await press('Continue: Ebb and flow');
  await waitFor(async () => (await field('Text').inputValue()) === 'Ebb and flow');
});

// One guest article, from the invitation to its purge. The tests build on each other.

import { picture } from '../../integration/pictures';
import {
  ARTICLE,
  articleMapping,
  DOCUMENT,
  tides,
  useSandbox,
  waitFor,
} from '../../integration/site';
import { inSequence, openPanel, withPanel } from '../panel';

const HOSTILE = [
  '<script>throw new Error("ran")</script>',
  '<img src=x onerror="throw new Error(`ran`)">',
  '[Run](javascript:alert(1)) or read [the tables](https://tables.example.com).',
].join('\n\n');

const sandbox = useSandbox();
const step = inSequence();
const READ_ARTICLES = [
  {
    action: 'plugin::content-manager.explorer.read',
    subject: ARTICLE,
    properties: { fields: ['title'], locales: ['en'] },
  },
];
let site, admin, guest, coverImage, uri;

async function write(text) {
  const markdown = `## Twice a day\n\n${text}\n\n${HOSTILE}`;
  const { data } = await guest.put('3mguestarticl', {
    $type: DOCUMENT,
    site: tides.url,
    title: '<b>Mudflats</b>',
    path: '/articles/mudflats',
    publishedAt: '2026-03-01T08:00:00.000Z',
    tags: ['birds'],
    coverImage,
    content: { $type: 'at.markpub.markdown', text: { $type: 'at.markpub.text', markdown } },
  });
  uri = data.uri;
}

async function served() {
  return (await site.app.request('/api/atproto/guest-documents?publication=tides')).body.data;
}

/** The theme follows the system's without a reload. */
async function expectAccessible(selector) {
  for (const colorScheme of ['dark', 'light']) {
    await admin.page.emulateMedia({ colorScheme });
    expect(await admin.violations(selector)).toEqual([]);
  }
}

async function signInAs(name, permissions) {
  await admin?.close();
  const user = await site.addAdmin(name, permissions);
  admin = await openPanel(site, { user, timezoneId: 'America/Los_Angeles' });
}

async function expectOnScreen(...controls) {
  for (const width of [390, 1280]) {
    await admin.page.setViewportSize({ width, height: 900 });
    for (const control of controls) {
      await waitFor(async () => {
        const box = await control.boundingBox();
        return box && box.x >= 0 && box.x + box.width <= width;
      });
    }
  }
}

beforeAll(async () => {
  site = await sandbox.newSite();
  await withPanel(site, { config: { publications: [] } });
  await site.ask('POST /publications', { settings: { name: 'Tides', url: tides.url } });
  await site.ask(`PUT /publications/tides/mappings/${ARTICLE}`, { settings: articleMapping });
  guest = await site.network.createAccount('wader');
  const upload = await guest.agent.uploadBlob(await picture('teal'), { encoding: 'image/jpeg' });
  coverImage = upload.data.blob;
  await signInAs('owner', ['read', 'configure', 'review', ...READ_ARTICLES]);
});
afterEach(() => expect(admin.errors).toEqual([]));
afterAll(() => admin?.close());

step('chooses what to import into, and leads from the empty inbox to an invitation', async () => {
  const { page, button, link, see, dialog } = admin;
  await admin.go('publications/tides');
  await admin.choose('Import into', 'Article');
  await button('Save').click();
  await see('Saved');
  await link('Publications').click();
  await button('Copy as config').click();
  await see(`importInto: "${ARTICLE}"`, dialog);
  await button('Close', dialog).click();

  expect(await link('Inbox').count()).toBe(0);
  await link('More features').click();
  await link('Open', admin.region('Guest articles')).click();
  await link('Invite a contributor').click();
  await dialog.getByLabel('Account').fill('not an account');
  await button('Invite', dialog).click();
  await see(/^"not an account" is not a handle/, dialog);
  await expectAccessible('[role=dialog]');
  await dialog.getByLabel('Account').fill(`https://bsky.app/profile/${guest.handle}`);
  await dialog.getByLabel('End date').pressSequentially('01/31/2035');
  await page.keyboard.press('Enter');
  await button('Invite', dialog).click();

  const row = page.getByRole('row', { name: `@${guest.handle}` });
  await button('Edit', row).click();
  await dialog.getByLabel('Role').fill('columnist');
  await button('Save', dialog).click();
  await see('columnist', row);
  await see('Jan 31, 2035', row);
  await expectAccessible();
});

step('keeps the role and end date of someone who is invited again', async () => {
  await signInAs('reviewer', ['review', ...READ_ARTICLES]);
  const { page, button, see, dialog } = admin;
  await admin.go('contributors');
  await button('Invite a contributor').click();
  await dialog.getByLabel('Account').fill(guest.handle);
  await button('Invite', dialog).click();
  await see(/was listed already. Their role is “columnist”, until Jan 31, 2035/);
  await see('columnist', page.getByRole('row', { name: `@${guest.handle}` }));
  await expectOnScreen(button('Invite a contributor'));
});

step('shows a submission without running any of it, and accepts only what it showed', async () => {
  const { page, button, link, see, dialog } = admin;
  await write('The tide leaves.');
  await link('Inbox').click();
  await button('Add by AT-URI').click();
  await dialog.getByLabel('AT-URI').last().fill(uri);
  await button('Add', dialog).click();
  await link('Inbox 1').waitFor();
  await expectOnScreen(button('Add by AT-URI'), button('Refresh'));
  await expectAccessible();

  await link('Review').click();
  const article = page.locator('article');
  await article.getByRole('heading', { name: '<b>Mudflats</b>' }).waitFor();
  await article.getByRole('img', { name: 'Cover image' }).waitFor();
  expect(await article.locator('script, [onerror], a[href^=javascript]').count()).toBe(0);
  expect(await link('the tables').getAttribute('rel')).toBe('noreferrer noopener');

  await write('The tide leaves quickly.');
  await button('Accept').click();
  await see('The author has changed the article since.');
  await see('The tide leaves quickly.', article);
  expect(await served()).toEqual([]);
  await button('Accept').click();
  await see('Readers get this version.');
  expect(await served()).toMatchObject([{ uri }]);

  await link('Open the entry').click();
  await see('By a guest', admin.sidePanel);
  await see(uri, admin.sidePanel);
  expect(await admin.sidePanel.getByRole('checkbox').count()).toBe(0);
});

step("shows the author's edit as a diff, to a role that may only review", async () => {
  await signInAs('only-reviewer', ['review']);
  const { page, button, link, see } = admin;
  const refused = [];
  page.on('response', (response) => {
    if (response.status() === 403 && response.url().includes('/atproto/'))
      refused.push(response.url());
  });

  await write('The tide leaves slowly.');
  await link('AT Protocol').click();
  await button('Refresh').click();
  await link('Review').click();
  const changes = admin.region('Changes');
  expect(await changes.locator('del').innerText()).toBe('quickly');
  expect(await changes.locator('ins').innerText()).toBe('slowly');
  expect((await served())[0].body).toContain('quickly');
  await expectAccessible();
  await expectOnScreen(...['Revoke', 'Reject', 'Accept'].map((name) => button(name)));

  await button('Reject').click();
  await button('Reject', admin.dialog).click();
  await see(/^Rejected$/, page.getByRole('group', { name: 'Latest version' }));
  await see(/^Readers still get/, page.getByRole('group', { name: 'Earlier version' }));
  expect(await page.getByText('Readers get this version.').count()).toBe(0);
  expect(await button('Reject').isDisabled()).toBe(true);
  await link('Back').click();
  const row = page.getByRole('row', { name: 'Mudflats' });
  await see(/^Rejected$/, row);
  await see('Readers get an earlier, accepted version.', row);

  await link('View', row).click();
  await button('Accept').click();
  await see('Readers get this version.');
  expect((await served())[0].body).toContain('slowly');
  expect(await page.getByRole('link', { name: /Overview|Open the entry/ }).count()).toBe(0);
  expect(refused).toEqual([]);
});

step("tells an editor of another's decision, and does not overrule it", async () => {
  const { button, link, see } = admin;
  await write('The tide leaves for good.');
  await link('Back').click();
  await button('Refresh').click();
  await link('Review').click();
  await button('Reject').waitFor();
  await site.app.editorial.reject({ publication: 'tides', uri });
  await button('Accept').click();
  await see('Another editor has decided on this article');
  await see(/^Rejected$/);
  expect((await served())[0].body).toContain('slowly');
});

step('keeps the article of a removed contributor, and purges it once it is deleted', async () => {
  const { button, link, see, dialog } = admin;
  await link('Contributors').click();
  await button('Remove').click();
  await button('Remove', dialog).click();
  await see('Nobody has been invited yet.');
  expect(await served()).toHaveLength(1);

  await guest.delete(DOCUMENT, uri.split('/').at(-1));
  await link('Inbox').click();
  await button('Refresh').click();
  await see('Orphaned');
  await link('View').click();
  await button('Purge').click();
  await button('Purge', dialog).click();
  await see('Invite a writer');
});

step("keeps the inbox's filter and page on the way back from a review", async () => {
  const { page, button, link, see } = admin;
  await site.app.editorial.addContributor({ publication: 'tides', actor: guest.did });
  for (const title of ['Dunlin', 'Knot']) {
    const publishedAt = '2026-03-01T08:00:00.000Z';
    await guest.put(title, { $type: DOCUMENT, site: tides.url, title, publishedAt });
  }
  await site.app.editorial.refresh();
  await admin.go('inbox?status=pending&page=2&pageSize=1');

  for (const goBack of [() => link('Back').click(), () => page.goBack()]) {
    await expectOnScreen(link('Review'));
    await link('Review').click();
    await see('It is not on your site until you accept it.');
    await goBack();
    await link('Review').waitFor();
    const query = Object.fromEntries(new URL(page.url()).searchParams);
    expect(query).toMatchObject({ status: 'pending', page: '2' });
  }
  await link('Contributors').click();
  await expectOnScreen(button('Edit'), button('Remove'));
});

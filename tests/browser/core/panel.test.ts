// One site, from where `first-run.test.ts` leaves it. The tests build on each other, as its life does.

import {
  ARTICLE,
  DOCUMENT,
  gate,
  mayOnArticles,
  useSandbox,
  waitFor,
} from '../../integration/site';
import { startSiteServer } from '../../sandbox/site-server';
import {
  inSequence,
  mayOnEntries,
  openPanel,
  openPanelAs,
  publishSpringTides,
  ROLES,
  withPanel,
} from '../panel';

const sandbox = useSandbox();
const step = inSequence();
const config = { publications: [] };
let site, web, admin, editor, old;

beforeAll(async () => {
  site = await sandbox.newSite();
  await withPanel(site, { config });
  web = await startSiteServer(site.app);
  const { entry, cover } = await publishSpringTides(site);
  old = entry;

  const theme = {
    background: '#fff',
    foreground: '#123',
    accent: '#046',
    accentForeground: '#fff',
  };
  const settings = { name: 'Tide Tables', url: web.url, icon: cover, theme };
  const { key } = await site.ask('POST /publications', { settings });
  const { proposal } = await site.ask(`GET /content-types/${ARTICLE}`);
  await site.ask(`PUT /publications/${key}/mappings/${ARTICLE}`, { settings: proposal });
  await site.app.sync.resync();
  await site.recordOf(old);
  await site.ask(`POST /publications/${key}/verify`);
  editor = await openPanelAs(site, await mayOnEntries(site, ARTICLE, 'read', 'update', 'publish'));
  const mayRead = await mayOnEntries(site, ARTICLE, 'read');
  admin = await openPanelAs(site, [...ROLES.configurer, ...ROLES.operator, ...mayRead]);
});
afterEach(() => expect([...admin.errors, ...editor.errors]).toEqual([]));
afterAll(async () => {
  await admin?.close();
  await editor?.close();
  web?.stop();
});

step('shows an editor the record by itself after Publish, and keeps an entry off', async () => {
  const { button, see, sidePanel } = editor;
  const draft = await site.draft();
  await editor.edit(draft);
  await see('It goes to the network when it is published.', sidePanel);
  await button('Publish').click();
  await see('at://', sidePanel);
  expect(await sidePanel.innerText()).toContain((await site.recordOf(draft)).uri);

  await sidePanel.getByText('Keep off the network').click();
  await button('Keep it off').click();
  await see('Kept off', sidePanel);
  expect(await site.recordsOf(draft)).toEqual([]);
});

step('shows a failure with its title as text, and retries it', async () => {
  const { page, button, link, see, sidePanel } = admin;
  const entries = await site.publishTogether([{ title: 'Why <b> is bold' }, { title: 'Plain' }]);
  await admin.go();
  await see('"Why <b> is bold" (en) was not sent');
  await link('Show the records').click();
  await page.getByRole('row', { name: /Plain/ }).waitFor();
  expect(page.url()).toContain('status=failed');
  for (const [index, { documentId }] of entries.entries()) {
    await site.query('updateMany', { where: { documentId }, data: { slug: `mended-${index}` } });
  }
  await button('Retry', page.getByRole('row', { name: /Plain/ })).click();
  await site.recordOf({ slug: 'mended-1' });

  await link('Why <b> is bold').click();
  await see('`slug` is empty', sidePanel);
  await button('Retry', sidePanel).click();
  await see('On the network', sidePanel);
});

step('keeps a search in the URL', async () => {
  const { page, button, see } = admin;
  await admin.go('records');
  await button('Search').click();
  await page.getByRole('searchbox').or(page.locator('input[name=search]')).fill('SPRING');
  await page.keyboard.press('Enter');
  await admin.choose('Status', 'On the network');
  await page.reload();
  await see('1 record found');
  await admin.go('records?_q=spring&page=9');
  await admin.link('Spring tides').waitFor();
});

step('resyncs from the list view, and reconciles after showing its findings', async () => {
  const { page, button, see, dialog } = admin;
  const { rkey } = await site.recordOf(old);
  await site.account.delete(DOCUMENT, rkey);
  await admin.edit();
  const row = page.getByRole('row', { name: /Spring tides/ });
  await see('On the network', row);
  await row.getByRole('checkbox').click();
  await button('Resync to AT Protocol').click();
  await see('1 entry is on its way.');
  await site.recordOf(old);

  await site.account.delete(DOCUMENT, rkey);
  await admin.go('backfill');
  await button('Compare with the PDS').click();
  await see('Deleted on the PDS: 1', dialog);
  expect(await site.recordsOf(old)).toEqual([]);
  // The resync's notification has the same words as the repair's.
  await page.getByText('1 entry is on its way.').waitFor({ state: 'detached' });
  await button('Repair').click();
  await see('1 entry is on its way.');
  await site.recordOf(old);
});

step('says what a save changes, warns before leaving, and notices another admin', async () => {
  const { page, button, link, see, dialog } = admin;
  await admin.go('mappings');
  await link('Edit').click();
  await page.getByLabel('Path').fill('/blog/{slug}');
  await see(`${web.url}/blog/`);
  await link('Records').click();
  await see('All your modifications will be lost.', dialog);
  await button('Cancel', dialog).click();

  const [{ settings, version }] = (await site.ask('GET /settings')).publications[0].mappings;
  await site.ask(`PUT /publications/tide-tables/mappings/${settings.contentType}`, {
    version,
    settings: { ...settings, renderingRules: 'marked' },
  });
  await button('Save').click();
  await see('Somebody else has changed this mapping');
  expect(await page.getByLabel('Path').inputValue()).toBe('/blog/{slug}');
  await button('Save mine anyway').click();
  await see('3 existing records will change.', dialog);
  await button('Save', dialog).click();
  await waitFor(async () => (await site.recordOf(old)).value.path === '/blog/spring-tides');

  await page.locator('button[type=submit]:disabled').first().waitFor();
  expect(await page.getByLabel('Path').inputValue()).toBe('/blog/{slug}');
  await page.getByLabel('Markdown renderer').fill('remark');
  await button('Save').click();
  // The other two have no body.
  await see('1 existing record will change.', dialog);
  await button('Save', dialog).click();
  await waitFor(async () => (await site.recordOf(old)).value.content.renderingRules === 'remark');
});

step('pauses and cancels a backfill', async () => {
  const { button, see } = admin;
  await site.importArticles(450);
  const held = gate();
  site.proxy.inject('applyWrites', held.fault);
  await admin.go('backfill');
  await button('Resync mapped content').click();
  await button('Start').click();
  await held.reached;
  await button('Pause').click();
  await button('Resume').waitFor();
  held.release();
  await button('Cancel').click();
  await button('Cancel the run').click();
  await see(/\d+ sent · .*\d+ cancelled/);
  expect(await site.documentCount()).toBeLessThan(450);
});

step('passes axe-core on every page, in light and dark', async () => {
  const pages = {
    '': 'Tide Tables',
    connection: /^Connected$/,
    // The path has been changed since the site was checked.
    publications: 'Not checked',
    'publications/tide-tables': 'at://',
    mappings: 'Enabled',
    'mappings/tide-tables/api::article.article': 'Raw record',
    records: 'On the network',
    backfill: 'Cancelled',
  };
  const found = [];
  for (const colorScheme of ['dark', 'light']) {
    await admin.page.emulateMedia({ colorScheme });
    await admin.page.reload();
    for (const [path, text] of Object.entries(pages)) {
      await admin.go(path);
      await admin.see(text);
      found.push(...(await admin.violations()).map((item) => `${colorScheme} /${path} ${item}`));
    }
  }
  expect(found).toEqual([]);
});

step('shows a restricted role no titles that it may not read, and no buttons', async () => {
  const viewer = await openPanel(site, {
    user: await site.addAdmin('viewer', ['read', mayOnArticles('read', { fields: ['slug'] })]),
  });
  try {
    const { page, see } = viewer;
    await viewer.go('records');
    await see('or that you may not read');
    expect(await page.locator('main').innerText()).not.toMatch(/Spring tides|Article \d/);
    await viewer.go('publications/tide-tables');
    expect(await page.getByLabel('Name').isDisabled()).toBe(true);
    expect(await page.getByRole('button', { name: /Save|Delete|Publish/ }).count()).toBe(0);
    await viewer.go('backfill');
    await see('Cancelled');
    expect(await viewer.button('Resync mapped content').count()).toBe(0);
  } finally {
    await viewer.close();
  }
});

step('tells an editor of a dead connection, and leaves the admin logged in', async () => {
  const port = Number(new URL(site.app.url).port);
  await site.restart({ config, port, env: { ...site.env, ATPROTO_APP_PASSWORD: 'revoked' } });
  await admin.go();
  await admin.see('refused the identifier or the app password', admin.region('Needs attention'));
  await admin.link('Open the connection').click();
  await admin.button('Test connection').click();
  await admin.see('The connection does not work.');
  await admin.link('Home').click();
  await admin.see('Paused');

  await editor.edit(old);
  await editor.see('Publishing to the network is paused.', editor.sidePanel);
  expect(await editor.link('AT Protocol').count()).toBe(0);
});

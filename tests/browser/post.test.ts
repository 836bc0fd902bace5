// One article's Bluesky post, from its wording to its deletion. The tests build on each other.

import { ARTICLE, articleMapping, tides, useSandbox } from '../integration/site';
import { startAppView } from '../sandbox/app-view';
import { inSequence, openPanel, withPanel } from './panel';

const sandbox = useSandbox();
const step = inSequence();
const articleUrl = `${tides.url}/articles/neap-tides`;
let site, appView, admin, post;

async function pick(name) {
  await admin.button('Options', admin.sidePanel).click();
  await admin.page.getByRole('menuitem', { name }).click();
}

beforeAll(async () => {
  appView = await startAppView();
  site = await sandbox.newSite();
  await withPanel(site, { config: { appViewUrl: appView.url, publications: [] } });
  await site.ask('POST /publications', { settings: { name: 'Tides', url: tides.url } });
  await site.ask(`PUT /publications/tides/mappings/${ARTICLE}`, { settings: articleMapping });
  admin = await openPanel(site);
});
afterEach(() => expect(admin.errors).toEqual([]));
afterAll(async () => {
  await admin?.close();
  appView?.stop();
});

step("posts the editor's text on Publish, and links to the post", async () => {
  const { page, button, link, see, dialog, sidePanel } = admin;
  await admin.go('publications/tides');
  await page.getByText('Post each new article on Bluesky').click();
  await page.getByLabel('Template').fill('New: {title}');
  await button('Save').click();
  await see('Saved');

  await admin.edit(await site.draft({ title: 'Neap tides', slug: 'neap-tides' }));
  await see('New: Neap tides', sidePanel);
  await button('Change the text', sidePanel).click();
  await dialog.getByLabel('Text').fill('Read {title} at {url}');
  // The edit view's shortcut for Publish.
  await page.keyboard.press('Control+Enter');
  expect(await admin.violations('[role=dialog]')).toEqual([]);
  await button('Save', dialog).click();
  await see(`Read Neap tides at ${articleUrl}`, sidePanel);
  await dialog.waitFor({ state: 'detached' });
  expect(await admin.violations('[role=group][aria-label=Bluesky]')).toEqual([]);

  await button('Publish').click();
  const href = await link('Open the post', sidePanel).getAttribute('href');
  [post] = await site.account.posts();
  expect(post.value.text).toBe(`Read Neap tides at ${articleUrl}`);
  expect(href).toContain(`/post/${post.rkey}`);
});

step('hides a comment from readers, and deletes the post', async () => {
  const { button, link, see, dialog, sidePanel } = admin;
  appView.addPost({ uri: post.uri, cid: post.cid, record: post.value });
  const rude = appView.reply(post.uri, { text: '<b>Rubbish</b>' });
  appView.reply(rude.uri, { text: 'It is not.' });
  appView.reply(post.uri, { text: 'Thank you.' });

  await pick('Comments');
  await see('<b>Rubbish</b>', dialog);
  await button('Hide the comment of @reader.test', dialog).click();
  await button('Show the comment of @reader.test', dialog).waitFor();
  const { body } = await site.app.request(`/api/atproto/comments?url=${articleUrl}`);
  expect(body.data).toMatchObject([{ text: 'Thank you.' }]);
  expect(await admin.violations('[role=dialog]')).toEqual([]);
  await button('Close', dialog).click();

  await pick('Delete the post');
  await button('Delete', dialog).click();
  await link('Open the post', sidePanel).waitFor({ state: 'detached' });
  await site.settled();
  expect(await site.account.posts()).toEqual([]);
});

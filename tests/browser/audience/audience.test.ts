// A reader on the demo's site, and a moderator in the panel. The tests build on each other.

import fs from 'node:fs';
import { newReader, publishArticle, withAudience } from '../../integration/audience/audience';
import { mayOnArticles, SHORT_WAITS, useSandbox, waitFor } from '../../integration/site';
import { startAppView } from '../../sandbox/app-view';
import { answerConsent, openBrowser, violations } from '../../sandbox/browser';
import { startIndexes } from '../../sandbox/indexes';
import { RECOMMEND, SUBSCRIPTION } from '../../sandbox/reader';
import { startSiteServer } from '../../sandbox/site-server';
import { inSequence, openPanelAs, ROLES, withPanel } from '../panel';

const sandbox = useSandbox({ intervals: { ...SHORT_WAITS, audienceMs: 500 } });
const step = inSequence();
const MARKUP = '<img src=x onerror="throw new Error(`ran`)">';
let site, web, appView, relay, article, ana, ben, visitor, moderator;

const rowOf = (text) => moderator.page.getByRole('row').filter({ hasText: text }).last();
const closed = () => moderator.dialog.waitFor({ state: 'detached' });
const inButton = (name, part) => visitor.page.locator(`atproto-${name} [part~=${part}]`);

async function expectOnSite(texts) {
  await waitFor(async () => {
    await visitor.page.goto(article.url);
    await visitor.page.locator('atproto-comments').getByText('Reply on Bluesky').first().waitFor();
    const shown = await visitor.page.locator('atproto-comments [part=text]').allTextContents();
    return JSON.stringify(shown) === JSON.stringify(texts);
  });
}

async function act(name, decision) {
  const { page } = visitor;
  await inButton(name, 'button').click();
  await page.getByLabel('handle').fill(ana.handle);
  expect(await violations(page, 'main')).toEqual([]);
  await page.getByRole('button', { name: 'Continue' }).click();
  await answerConsent(page, ana, decision);
  await page.waitForURL(article.url);
}

beforeAll(async () => {
  const { network } = sandbox;
  [appView, relay] = [await startAppView([network]), await startIndexes([network])];
  site = await sandbox.newSite();
  web = await startSiteServer(site.app);
  const config = {
    ...{ appViewUrl: appView.url, relayUrl: relay.url },
    stream: { kind: 'firehose', url: network.directUrl },
    publications: withAudience({ url: web.url, comments: 'approved' }),
  };
  await withPanel(site, { config });
  article = await publishArticle(site, { title: 'Neap tides', slug: 'neaps' });
  article.url = `${web.url}/articles/neaps`;
  [ana, ben] = [await newReader(network), await newReader(network)];
  await ana.setProfile({ displayName: '=Ana' });
  [visitor, moderator] = [await openBrowser(), await openPanelAs(site, ROLES.moderator)];
});
afterEach(() => expect([...visitor.errors, ...moderator.errors]).toEqual([]));
afterAll(async () => {
  for (const browser of [visitor, moderator]) await browser?.close();
  for (const server of [web, appView, relay]) server?.stop();
});

step(
  'lets a reader refuse, subscribe, recommend and undo it, and brings them back each time',
  async () => {
    const { page } = visitor;
    await page.goto(article.url);
    await inButton('subscribe', 'button').click();
    for (const handle of ['nobody.test', ana.handle]) {
      await page.getByLabel('handle').fill(handle);
      await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
    }
    await page.goBack();
    await page.getByText('No account has the handle nobody.test').waitFor();
    await page.getByRole('link', { name: 'Back to the site' }).click();
    await act('subscribe', 'deny');
    await inButton('subscribe', 'button').getByText('Subscribe', { exact: true }).waitFor();

    await act('subscribe');
    await page.locator('atproto-subscribe a:focus', { hasText: 'Unsubscribe' }).waitFor();
    expect(await inButton('subscribe', 'count').textContent()).toMatch(/^Subscribers 1\+?$/);
    await act('recommend');
    await inButton('recommend', 'done').waitFor();
    expect(await violations(page, 'main')).toEqual([]);

    await act('recommend');
    await inButton('recommend', 'count').getByText(/^0/).waitFor();
    expect(await ana.records(RECOMMEND)).toEqual([]);
    await act('recommend');
    await page.reload();
    await inButton('recommend', 'done').waitFor();
    expect(await ana.records(SUBSCRIPTION)).toHaveLength(1);
  },
);

step('takes a site’s own labels as text, and shows no button while Strapi is down', async () => {
  const { page } = visitor;
  const element = page.locator('atproto-subscribe');
  await element.evaluate((node, label) => node.setAttribute('label-undo', label), MARKUP);
  await inButton('subscribe', 'button').getByText(MARKUP).waitFor();

  await page.route('**/api/atproto/audience?*', (route) => route.fulfill({ status: 502 }));
  await Promise.all([page.waitForResponse(/atproto\/audience/), page.reload()]);
  expect(await element.isVisible()).toBe(false);
  await page.unrouteAll();
});

step('shows comments on the site once a moderator has approved them in bulk', async () => {
  const { page, button, see, go } = moderator;
  await ana.reply(article.post, 'Why twice a month?');
  await ben.reply(article.post, MARKUP);
  await ben.quote(article.post, 'Worth a read.');
  await go('comments');
  await button('Refresh').click();
  await see('Quoting “Neap tides”');
  await rowOf(MARKUP).waitFor();
  expect(await moderator.violations()).toEqual([]);
  await expectOnSite([]);

  await page.getByText('Select all').click();
  await see('3 selected');
  await button('Approve').dblclick();
  await see('Select all');
  await expectOnSite(['Why twice a month?', MARKUP]);
});

step('posts an answer once', async () => {
  const { button, see, dialog } = moderator;
  await button('Answer', rowOf('Why twice')).click();
  await dialog.getByLabel('Your answer').fill('New moon and full moon.');
  expect(await moderator.violations('[role=dialog]')).toEqual([]);
  await button('Post the answer', dialog).dblclick();
  await see('Answered:');
  await expectOnSite(['Why twice a month?', 'New moon and full moon.', MARKUP]);
  expect((await site.account.posts()).filter(({ value }) => value.reply)).toHaveLength(1);
});

step('hides a reply, after a change of mind, on Bluesky too', async () => {
  const { button, see, dialog } = moderator;
  await button('Hide', rowOf(MARKUP)).click();
  await button('Cancel', dialog).click();
  await closed();
  await button('Hide', rowOf(MARKUP)).click();
  await dialog.getByText('Hide on Bluesky too').click();
  await button('Hide', dialog).click();
  await see('On Bluesky too', rowOf(MARKUP));
  await expectOnSite(['Why twice a month?', 'New moon and full moon.']);
  const [gate] = await site.account.records('app.bsky.feed.threadgate');
  expect(gate.value.hiddenReplies).toEqual([expect.stringContaining(ben.did)]);
});

step('finds an author’s comments, and blocks the author', async () => {
  const { page, button, see, dialog } = moderator;
  const pick = async (name) => {
    await button(/^Options/, rowOf('Worth a read.')).click();
    await page.getByRole('menuitem', { name }).click();
  };
  await pick('Show all by this author');
  await rowOf('Why twice').waitFor({ state: 'detached' });
  await pick('Block the author');
  await button('Block', dialog).click();
  await see('Author blocked', rowOf(MARKUP));
});

step('lists the subscribers and exports them, and offers a moderator no erasure', async () => {
  const { page, button, see, go } = moderator;
  await go('subscribers');
  await see('=Ana');
  expect(await moderator.violations()).toEqual([]);
  expect(await button('Erase a reader').count()).toBe(0);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    button('Export as CSV').click(),
  ]);
  expect(fs.readFileSync(await download.path(), 'utf8')).toMatch(
    /^\uFEFFpublication,.*\r\n.*"'=Ana"/,
  );
});

step(
  'charts the audience, says when Bluesky is down, and lets an admin erase a reader',
  async () => {
    const admin = await openPanelAs(site, [...ROLES.configurer, 'moderate']);
    const { page, button, see, go, dialog } = admin;
    try {
      appView.isDown = true;
      await waitFor(async () => (await site.ask('GET /audience/status')).stale);
      await go();
      await see('Bluesky cannot be reached');
      await see('1 recommend · 2 replies · 0 quotes');
      await admin.choose('Period', 'Last 365 days');
      await page
        .getByRole('group', { name: 'Subscribers' })
        .getByRole('img', { name: /^From 0 .* to 1 / })
        .waitFor();
      expect(await admin.violations()).toEqual([]);
      appView.isDown = false;

      await go('subscribers');
      await button('Erase a reader').click();
      await dialog.getByLabel('Handle or DID').fill(` @${ana.handle}`);
      await button('Confirm', dialog).click();
      await see('Nobody has subscribed yet.');
      expect(admin.errors).toEqual([]);
    } finally {
      await admin.close();
    }
  },
);

step('shows an editor the entry’s numbers, and offers to delete its post with it', async () => {
  const editor = await openPanelAs(
    site,
    ['read', 'update', 'publish'].map((verb) => mayOnArticles(verb)),
  );
  const { page, button, see, dialog, sidePanel } = editor;
  const isPosted = async () =>
    (await site.account.posts()).some(({ uri }) => uri === article.post.uri);
  try {
    await ben.like(article.post);
    await site.app.service('audience').refresh();
    await editor.edit(article.entry);
    await sidePanel
      .getByRole('group', { name: 'Audience' })
      .filter({ hasText: 'Likes1' })
      .waitFor();

    await button('More document actions').click();
    await page.getByRole('menuitem', { name: 'Unpublish', exact: true }).click();
    await see('Delete its Bluesky post too?', dialog);
    await button('Cancel', dialog).click();
    await site.settled();
    expect(await isPosted()).toBe(true);

    await editor.edit();
    await see('Its post is still public');

    await editor.edit(article.entry);
    await button('Delete the post', sidePanel).click();
    await button('Delete the post', dialog).click();
    await waitFor(async () => !(await isPosted()));
    expect(editor.errors).toEqual([]);
  } finally {
    await editor.close();
  }
});

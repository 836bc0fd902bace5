// One piece, from its invitation to its readers, with a PDS for each side. The tests build on each other.

import fs from 'node:fs';
import path from 'node:path';
import { inSequence, openPanelAs, ROLES } from '../browser/panel';
import { picture } from '../integration/pictures';
import { ARTICLE, waitFor } from '../integration/site';
import { answerConsent, openBrowser, violations } from '../sandbox/browser';
import { useBlog } from './blog';

jest.setTimeout(10 * 60_000);

const blog = useBlog('astro', {
  hasPanel: true,
  editorial: { review: 'private' },
  announce: { guests: true },
});
const step = inSequence();
const PATH = '/guests/the-lugworm';
const DRAFT_WORDS = /lugworm|coiled casts|burrows/i;
const NOTE_WORDS = /barnacle/i;
const DOCS_HTML =
  '<b style="font-weight:normal" id="docs-internal-guid-1"><p><span>The lugworm </span><span style="font-weight:700">burrows</span><span> by day. See </span><a href="https://tables.example.com/"><span>the tables</span></a></p></b>';
let editor, browser, page, writer, link;

const press = (name) => page.getByRole('button', { name, exact: true }).click();
const field = (label) => page.getByLabel(label, { exact: true });
const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();

async function signInOnNewDevice() {
  await browser?.close();
  browser = await openBrowser({ viewport: { width: 390, height: 800 } });
  page = browser.page;
  page.on('dialog', (dialog) => dialog.accept());
  await page.goto(link);
  await press('Sign in');
  await answerConsent(page, writer);
  await field('Text').waitFor();
}

/** Returns all that anyone can read: both repos with their blobs, every public route, and the upload folder. */
async function readEverythingPublic() {
  const { site, guests, url } = blog;
  await site.settled();
  const read = async (address) => (await fetch(address)).text();
  const texts = [];
  for (const [{ url: pds }, { did }] of [
    [site.network, site.account],
    [guests.network, writer],
  ]) {
    texts.push(await read(`${pds}/xrpc/com.atproto.sync.getRepo?did=${did}`));
    texts.push(await read(`${pds}/xrpc/com.atproto.sync.listBlobs?did=${did}`));
  }

  const routes = await site.app.run((strapi) =>
    strapi.server
      .listRoutes()
      .filter(({ path, methods }) => methods.includes('GET') && path.startsWith('/api/'))
      .map(({ path }) => path.replace(':publication', 'tides')),
  );
  expect(routes).toEqual(
    expect.arrayContaining(['/api/atproto/guest-documents', '/api/atproto/submit/tides']),
  );
  const query = new URLSearchParams({
    publication: 'tides',
    url: url + PATH,
    contentType: ARTICLE,
  });
  for (const route of routes) {
    // An error may quote the address that was asked for.
    for (const search of ['', `?${query}`])
      texts.push((await read(site.app.url + route + search)).replaceAll('the-lugworm', ''));
  }
  expect(
    fs
      .readdirSync(path.join(site.app.folder, 'public/uploads'))
      .filter((name) => !name.startsWith('.')),
  ).toEqual([]);
  return texts.join('\n');
}

beforeAll(async () => {
  writer = await blog.guests.create();
  await writer.setName('Saltmarsh Survey');
  editor = await openPanelAs(blog.site, ROLES.reviewer);
});
afterEach(() => expect([editor.errors, browser?.errors ?? []]).toEqual([[], []]));
afterAll(() => Promise.all([editor?.close(), browser?.close()]));

step('an invitation gives the editor a link to send', async () => {
  const { button, dialog } = editor;
  await editor.go('contributors');
  await button('Invite a contributor').click();
  await dialog.getByLabel('Account').fill(writer.handle);
  await button('Invite', dialog).click();
  link = await dialog.locator('pre').innerText();
  await button('Close', dialog).click();
});

step(
  'the writer pastes from Google Docs, drops an image, and goes on from another device',
  async () => {
    await signInOnNewDevice();
    await see('Your drafts are private');
    await field('Title').fill('The lugworm');
    await field('Path').fill(PATH);
    await field('Text').evaluate((text, html) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/html', html);
      clipboardData.setData('text/plain', 'Plain');
      text.dispatchEvent(new ClipboardEvent('paste', { clipboardData, cancelable: true }));
    }, DOCS_HTML);
    await waitFor(async () => (await field('Text').inputValue()).includes('**burrows**'));

    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const data = new DataTransfer();
        data.items.add(new File([new Uint8Array(bytes)], 'casts.jpg', { type: 'image/jpeg' }));
        return data;
      },
      [...(await picture('teal'))],
    );
    await field('Text').dispatchEvent('drop', { dataTransfer });
    await field('Alt text').fill('Coiled casts');
    expect(await violations(page, 'dialog')).toEqual([]);
    await press('Add');
    await waitFor(async () => (await field('Text').inputValue()).includes('![Coiled casts]'));
    await see('Saved.');

    await signInOnNewDevice();
    await waitFor(async () => (await field('Title').inputValue()) === 'The lugworm');
    await press('Preview');
    await field('Preview').getByRole('img', { name: 'Coiled casts' }).waitFor();
    await press('Send to the editors');
    await see('Waiting for the editors.');
    expect(await violations(page, 'html')).toEqual([]);
  },
);

step(
  'the editor asks for a change, and sees the writer’s answer and the link that it swaps',
  async () => {
    const { button, link, dialog, see: seeInPanel } = editor;
    await editor.go('inbox');
    await link('Inbox 1').waitFor();
    await editor.page.getByTitle('1 submission waits for a decision').first().waitFor();
    await editor.page.getByRole('row', { name: 'The lugworm' }).getByRole('link').click();
    await editor.page.getByRole('img', { name: 'Coiled casts' }).waitFor();
    await button('Request changes').click();
    await dialog.getByLabel('Note to the writer').fill('Is it by night? Ask a <b>barnacle</b>.');
    await button('Request changes', dialog).click();
    await seeInPanel('Changes requested');

    await page.reload();
    await see('Ask a <b>barnacle</b>.');
    await press('Revise: The lugworm');
    await see('Revise your article');
    const text = await field('Text').inputValue();
    await field('Text').fill(
      text.replace('by day', 'by night').replace('tables.example', 'charts.example'),
    );
    await field('Note to the editors').fill('The barnacle agrees.');
    await press('Send to the editors');
    await see('Submitted to the editors.');

    await editor.page.reload();
    const changes = editor.region('Changes');
    await seeInPanel(
      'https://charts.example.com/',
      changes.getByRole('group', { name: 'Links' }).locator('ins'),
    );
    expect(await changes.getByRole('group', { name: 'Text' }).locator('ins').innerText()).toBe(
      'night',
    );
    await seeInPanel('The barnacle agrees.');
    expect(await editor.violations()).toEqual([]);
  },
);

step('nobody else can read a word of it, even once it is approved', async () => {
  const { button, dialog } = editor;
  await button('Approve').click();
  await button('Approve', dialog).click();
  await editor.see('It stays private until its writer publishes');

  const everything = await readEverythingPublic();
  expect(everything).toContain('Saltmarsh Survey');
  expect(everything).not.toMatch(DRAFT_WORDS);
  expect(everything).not.toMatch(NOTE_WORDS);
  expect(await blog.guests.network.grantsOf(writer)).toEqual([]);
});

step(
  'the writer publishes it, after first changing their mind, and it is posted and on the site',
  async () => {
    await page.reload();
    await press('Publish: The lugworm');
    await answerConsent(page, writer, 'deny');
    await see('You did not allow it');
    expect(await writer.documents()).toEqual([]);
    await press('Publish: The lugworm');
    await answerConsent(page, writer);
    await see('Published.');
    await see('Accepted.');

    const isOurs = ({ value }) => value.embed.external.uri === blog.url + PATH;
    const post = await waitFor(async () => (await blog.site.account.posts()).find(isOurs));
    expect(JSON.stringify(post.value.facets)).toContain(writer.did);
    blog.appView.addPost({ ...post, record: post.value });
    blog.appView.reply(post.uri, { text: 'I dug one up.' });
    const everything = await readEverythingPublic();
    expect(everything).toMatch(DRAFT_WORDS);
    expect(everything).not.toMatch(NOTE_WORDS);

    await blog.example.run('npm', 'run', 'build');
    await blog.example.host('dist');
    await page.goto(blog.url + PATH);
    await see('by night');
    await see('I dug one up.');
    await waitFor(() =>
      page.getByRole('img', { name: 'Coiled casts' }).evaluate((image) => image.naturalWidth),
    );
    await page.getByRole('link', { name: 'Saltmarsh Survey' }).click();
    await page.getByRole('link', { name: 'The lugworm' }).waitFor();
  },
);

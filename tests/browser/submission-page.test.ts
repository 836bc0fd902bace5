// One writer on a phone, through their own PDS's consent page. The tests build on each other.

import { deskOf, useGuests } from '../integration/guests';
import { picture } from '../integration/pictures';
import { tides, useSandbox } from '../integration/site';
import { answerConsent, openBrowser, violations } from '../sandbox/browser';
import { inSequence } from './panel';

const sandbox = useSandbox();
const guests = useGuests(sandbox);
const step = inSequence();

const TEXT = 'Twice a month the sea **barely** moves.';
const theme = {
  background: '#10222b',
  foreground: '#e8f1f2',
  accent: '#f2c14e',
  accentForeground: '#10222b',
};
let desk, guest, browser, page;

const press = (name) => page.getByRole('button', { name, exact: true }).click();
const field = (label) => page.getByLabel(label, { exact: true });
const see = (text) => page.getByText(text).first().waitFor();

async function signIn({ handle }) {
  await field('Your handle').fill(handle);
  await press('Sign in');
}

async function expectUsable() {
  expect(await violations(page, 'html')).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
}

beforeAll(async () => {
  const publications = [{ ...tides, theme, editorial: { submissionPage: true } }];
  const site = await (await sandbox.newSite()).start({ config: { publications } });
  desk = deskOf(site);
  guest = await desk.invite(await guests.create());

  browser = await openBrowser({ viewport: { width: 360, height: 740 }, isMobile: true });
  ({ page } = browser);
  page.on('dialog', (dialog) => dialog.accept());
  page.on('console', (message) => {
    const isOurs = page.url().includes('/submit/');
    if (isOurs && message.text().includes('Security Policy')) browser.errors.push(message.text());
  });
  await page.goto(`${site.app.url}/api/atproto/submit/tides`);
});
afterEach(() => expect(browser.errors).toEqual([]));
afterAll(() => browser?.close());

step('says that a submission is public, and turns a stranger away before they write', async () => {
  await field('Your handle').waitFor();
  await see('A submission is public');
  expect(await page.evaluate('getComputedStyle(document.body).color')).toBe('rgb(232, 241, 242)');

  await signIn(await guests.create());
  await see('is not a contributor to Tide Tables');
  expect(await field('Text').isVisible()).toBe(false);
  await expectUsable();
});

step('signs nobody in who denies', async () => {
  await signIn(guest);
  await answerConsent(page, guest, 'deny');
  await see('You did not allow it');
  expect(await guests.network.grantsOf(guest)).toEqual([]);
});

step('previews an article, and writes nothing yet', async () => {
  await press('Sign in');
  await answerConsent(page, guest);
  await field('Title').fill('Neap tide');
  await field('Text').fill(TEXT);
  await field('Tags').fill('sea, moon');
  const buffer = await picture('teal');
  await field('Cover').setInputFiles({ name: 'cover.jpg', mimeType: 'image/jpeg', buffer });
  await see('Remove the cover');

  await press('Preview');
  expect(await field('Preview').locator('strong').innerText()).toBe('barely');
  await expectUsable();
  expect(await guest.documents()).toEqual([]);
});

step('keeps the text through an outage and a revocation, and then submits it', async () => {
  guests.network.proxy.inject('applyWrites', () => 503, { times: 1 });
  await press('Submit publicly');
  await see('The article was not submitted');

  await guests.network.revokeGrants(guest);
  await press('Submit publicly');
  await see('Your sign-in has ended');
  await press('Sign in');
  await answerConsent(page, guest);
  await see('Remove the cover');
  expect(await field('Text').inputValue()).toBe(TEXT);

  await press('Submit publicly');
  await see('Waiting for the editors');
  expect(await guest.documents()).toMatchObject([
    { value: { title: 'Neap tide', tags: ['sea', 'moon'], coverImage: {} } },
  ]);
  expect(await field('Text').inputValue()).toBe('');
});

step('shows the decision, and revises and withdraws', async () => {
  const [first] = await guest.documents();
  await desk.accept(first);
  await page.reload();
  await see(/^Accepted\.$/);

  await press('Revise: Neap tide');
  await see('Revise your article');
  await field('Title').fill('Neaps');
  await press('Submit publicly');
  await see('Your revision is waiting');
  expect(await guest.documents()).toMatchObject([{ uri: first.uri, value: { title: 'Neaps' } }]);
  await expectUsable();

  await press('Withdraw: Neaps');
  await see('Withdrawn.');
  expect(await guest.documents()).toEqual([]);
});

step('starts from a document that the writer has, and signs out', async () => {
  await guest.submit({ site: 'https://own.example.com', title: 'Waders', markdown: 'Count them.' });
  await press('Start from one of your documents');
  await press('Use: Waders');
  await page.locator('#title:focus').waitFor();
  expect(await field('Text').inputValue()).toBe('Count them.');

  await press('Sign out');
  await field('Your handle').waitFor();
  expect(await guests.network.grantsOf(guest)).toEqual([]);
});

step('says what to set behind a proxy that hides the public address from Strapi', async () => {
  const local = page.url();
  const deployed = `https://cms.sandbox.arpa${new URL(local).pathname}`;
  const body = await (await fetch(local)).text();
  await page.route(deployed, (route) => route.fulfill({ contentType: 'text/html', body }));
  await page.goto(deployed);
  await see('Set `url` in config/server to https://cms.sandbox.arpa,');
  expect(page.url()).toBe(deployed);
});

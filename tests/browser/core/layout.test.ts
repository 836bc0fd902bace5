// What every page gets from the shared components: its layout, its way back, and its errors.

import { TID } from '@atproto/common-web';
import { ARTICLE, articleMapping, DOCUMENT, NOTE, tides, useSandbox } from '../../integration/site';
import { startAppView } from '../../sandbox/app-view';
import { startJetstream } from '../../sandbox/jetstream';
import { createReader } from '../../sandbox/reader';
import { waitFor } from '../../sandbox/wait-for';
import { WALK, walkLexicon, walkMapper, WALKS } from '../../sandbox/walks';
import { mayOnEntries, mayOnWebhooks, openPanel, openPanelAs, ROLES, withPanel } from '../panel';

const WORD = 'Donaudampfschifffahrtsgesellschaftskapitaenswitwenrente';
const LONG = `${WORD} and what the tide leaves on the mudflats twice a day`;
const WIDTHS = [390, 1280];

const sandbox = useSandbox({ lexicons: [walkLexicon] });
/** What stands for the names in braces in `PAGES`. */
const parameters = {};
let site, appView, jetstream, admin, currentRole;

/** For each role its pages, each with an action that shows once the page has loaded. */
const PAGES = {
  configurer: {
    '': 'Check the site',
    connection: 'Test connection',
    publications: 'Edit',
    'publications/tides': 'Delete',
    mappings: 'Edit',
    [`mappings/tides/${ARTICLE}`]: 'Delete',
    'mappings/new': 'Back',
    webhooks: 'Test',
    features: 'Open',
  },
  operator: {
    records: 'Retry',
    'records?publication={publication}': 'Retry all failed',
    backfill: 'Compare with the PDS',
    mappers: 'Read now',
    'mappers/{mapper}/sent': 'Retry',
    'mappers/{mapper}/received': 'Quay',
  },
  reviewer: { inbox: 'Review', 'inbox/review?{article}': 'Accept', contributors: 'Remove' },
  scheduler: { schedule: /^Options of/, 'schedule/recurring': /^Options of/ },
  moderator: { comments: 'Answer', subscribers: 'Profile' },
};

async function fillLists(guest) {
  const features = { announce: { enabled: true, waitForPage: false }, audience: { enabled: true } };
  await site.ask('POST /publications', {
    settings: { name: 'Tides', url: tides.url, ...features },
  });
  const url = `https://${WORD.toLowerCase()}.example.com`;
  const { key } = await site.ask('POST /publications', { settings: { name: LONG, url } });
  parameters.publication = key;
  await site.ask(`PUT /publications/${key}/mappings/${NOTE}`, { settings: tides.mappings[1] });
  await site.ask(`PUT /publications/tides/mappings/${ARTICLE}`, { settings: articleMapping });
  const hook = `${site.app.url}/${WORD}/${WORD}`;
  await site.ask('POST /webhooks', { name: LONG, url: hook });
  await site.publish({ title: LONG, slug: WORD });
  await site.publish({ title: `${LONG}, without a slug`, slug: null });
  await site.publishTogether([{ title: LONG, slug: WORD }], NOTE);
  await site.publishTogether([{ title: LONG }, { title: WORD }], WALK);

  const post = { publication: key, text: LONG, timezone: 'America/Argentina/Buenos_Aires' };
  await site.ask('POST /schedule/writes', { ...post, kind: 'post', at: '2035-09-26 10:00' });
  const rule = { rrule: 'FREQ=WEEKLY;BYDAY=MO,WE,TH,SA', start: '2035-09-26T10:00' };
  await site.ask('POST /schedule/recurring', { ...post, ...rule });

  const invitation = { publication: 'tides', actor: guest.did, expiresAt: '2035-09-26T10:00:00Z' };
  await site.ask('POST /contributors', invitation);
  const publishedAt = '2026-03-01T08:00:00.000Z';
  for (let index = 0; index < 11; index += 1) {
    const fields = { site: tides.url, title: LONG, path: `/${WORD}-${index}`, textContent: LONG };
    const { data } = await guest.put(TID.nextStr(), { $type: DOCUMENT, publishedAt, ...fields });
    parameters.article = new URLSearchParams({ publication: 'tides', uri: data.uri });
  }
  await guest.put(TID.nextStr(), { $type: WALKS, name: 'Quay', createdAt: publishedAt });
  await guest.put(TID.nextStr(), { $type: WALKS, name: LONG, createdAt: publishedAt });
  await site.settled();
  await site.ask('POST /submissions/refresh', {});
  await site.ask('POST /mappers/pull', {});
}

async function gatherAudience() {
  const reader = await createReader(sandbox.network, 'oystercatcherwatch');
  const [post] = await site.account.posts();
  await reader.setProfile({ displayName: WORD });
  await reader.reply(await reader.reply(post, LONG), WORD + WORD);
  const { value } = await reader.subscribe(post.value.embed.external.associatedRefs[1]);
  jetstream.emit(reader.did, value.$type, value);
  await site.ask('POST /audience/refresh', {});
  await waitFor(async () => (await site.ask('GET /audience/subscribers')).results.length > 0);
}

/** Runs in the page. Names the controls that are cut off, and the boxes that scroll sideways. */
function findOverflows() {
  const { document, innerWidth, getComputedStyle } = globalThis;
  const main = document.querySelector('[data-strapi-main-content] main');
  const controls = [...main.querySelectorAll('a, button, [role=combobox]')].filter((control) => {
    const { left, right, width } = control.getBoundingClientRect();
    return width > 0 && (left < 0 || right > innerWidth);
  });
  const tables = [...main.querySelectorAll('table')].map((table) => table.parentElement);
  const boxes = [document.documentElement, main.parentElement, ...tables].filter(
    (box) => box.scrollWidth > box.clientWidth + 1 && getComputedStyle(box).display !== 'none',
  );
  return [
    ...controls.map((control) => `cut off: ${control.textContent}`),
    ...boxes.map(
      (box) => `${box.scrollWidth} px in ${box.clientWidth}: ${box.textContent.slice(0, 40)}`,
    ),
  ];
}

/** One browser at a time, since each takes much memory. */
async function openAs(role) {
  if (currentRole !== role) {
    await admin?.close();
    const reading = [
      ...(await mayOnEntries(site, ARTICLE, 'read')),
      ...(await mayOnEntries(site, WALK, 'read')),
    ];
    const others = {
      configurer: [...reading, ...mayOnWebhooks('read', 'update', 'delete')],
      operator: reading,
    };
    admin = await openPanelAs(site, [...ROLES[role], ...(others[role] ?? [])]);
    currentRole = role;
  }
  await admin.page.setViewportSize({ width: 1280, height: 900 });
}

/** The requests to `route` from now on. Each waits until `release` is called. */
async function holdRequests({ page }, route) {
  const held = { requests: [] };
  const released = new Promise((resolve) => (held.release = resolve));
  await page.route(route, async (call) => {
    held.requests.push(call.request());
    await released;
    await call.continue();
  });
  return held;
}

beforeAll(async () => {
  const guest = await sandbox.network.createAccount('oystercatcherclub');
  const mappers = [{ ...walkMapper, follow: [guest.did] }];
  site = await sandbox.newSite();
  [appView, jetstream] = [await startAppView([sandbox.network]), await startJetstream()];
  const servers = { appViewUrl: appView.url, stream: { kind: 'jetstream', url: jetstream.url } };
  await withPanel(site, {
    config: { publications: [], lexicons: [walkLexicon], mappers, ...servers },
  });
  await fillLists(guest);
  await gatherAudience();
  parameters.mapper = (await site.ask('GET /mappers')).mappers[0].key;
});
afterEach(async () => {
  await admin.page.unrouteAll({ behavior: 'ignoreErrors' });
  expect(admin.errors).toEqual([]);
});
afterAll(async () => {
  await admin?.close();
  for (const server of [appView, jetstream]) server?.stop();
});

describe.each(Object.keys(PAGES))('as the %s', (role) => {
  it.each(Object.entries(PAGES[role]))('/%s keeps its actions in sight', async (path, name) => {
    await openAs(role);
    const { page, go, button, link } = admin;
    await go(path.replace(/{(\w+)}/, (_, name) => parameters[name]));
    const main = page.locator('[data-strapi-main-content] main');
    for (const width of WIDTHS) {
      await page.setViewportSize({ width, height: 900 });
      await button(name, main).or(link(name, main)).first().waitFor();
      expect({ width, overflows: await page.evaluate(findOverflows) }).toEqual({
        width,
        overflows: [],
      });
    }
  });
});

describe('a list', () => {
  const rows = ({ page }) => page.getByRole('row', { name: new RegExp(WORD) });

  it('labels the values of its cards on a phone', async () => {
    await openAs('reviewer');
    await admin.go('inbox');
    await admin.page.setViewportSize({ width: 390, height: 900 });
    await admin.page
      .getByRole('gridcell', { name: /^Author @oystercatcherclub/i })
      .first()
      .waitFor();
    expect(await admin.violations()).toEqual([]);
  });

  it('lets the Tab key go from one row’s action to the next', async () => {
    await openAs('reviewer');
    await admin.go('inbox');
    const links = admin.page.getByRole('link', { name: 'Review', exact: true });
    await links.first().focus();
    await admin.page.keyboard.press('Tab');
    await links.nth(1).and(admin.page.locator(':focus')).waitFor();
  });

  it('keeps its filter and page for the Back link, after a reload too, and for the browser’s', async () => {
    await openAs('reviewer');
    const { page, link, button } = admin;
    await admin.go('inbox?pageSize=10');
    await admin.choose('Status', 'Needs a decision');
    await page.getByRole('link', { name: 'Go to page 2' }).click();
    await rows(admin).nth(1).waitFor({ state: 'detached' });
    const filtered = page.url();
    expect(new URL(filtered).searchParams.get('status')).toBe('waiting');

    const backByLink = () => link('Back').click();
    for (const goBack of [backByLink, () => page.goBack(), () => page.reload().then(backByLink)]) {
      await link('Review').click();
      await button('Accept').waitFor();
      await goBack();
      await rows(admin).first().waitFor();
      expect(page.url()).toBe(filtered);
      await admin.see('Needs a decision', page.getByRole('combobox', { name: 'Status' }));
    }
  });

  it('goes to its last page from one past the end, and keeps a search that has an ampersand', async () => {
    await openAs('operator');
    await admin.go('records?_q=mud%26flats&page=7');
    await admin.page.waitForURL(({ searchParams }) => searchParams.get('page') === '1');
    await admin.choose('Status', 'Failed');
    await admin.page.waitForURL(({ searchParams }) => searchParams.get('status') === 'failed');
    expect(new URL(admin.page.url()).searchParams.get('_q')).toBe('mud&flats');
  });

  it.each([
    [403, { name: 'PolicyError', message: 'Policy Failed' }, 'Your role does not allow this.'],
    [400, { name: 'ApplicationError', message: 'Use {slug} in <b>.' }, 'Use {slug} in <b>.'],
    [429, undefined, 'Strapi has had too many requests.'],
  ])(
    'says why it could not be loaded after a %i, and loads once it can',
    async (status, error, text) => {
      await openAs('operator');
      const json = error ? { error: { status, ...error } } : {};
      await admin.page.route('**/atproto/mappers/*/sent?*', (call) =>
        call.fulfill({ status, json }),
      );
      // A page size of its own keeps the list out of the cache.
      await admin.go(`mappers/${parameters.mapper}/sent?pageSize=${status % 97}`);
      const notice = admin.page
        .getByRole('alert')
        .filter({ hasText: 'The list could not be loaded' });
      await admin.see(text, notice);
      await admin.button('Retry', notice).waitFor();
      await admin.page.unrouteAll();
      await rows(admin).first().waitFor();
    },
  );
});

describe('an action', () => {
  it('is sent once, however often its button is pressed meanwhile', async () => {
    await openAs('operator');
    await admin.go(`mappers/${parameters.mapper}/sent`);
    const { requests, release } = await holdRequests(admin, '**/retry');
    // All in one task, before the button can be drawn as busy.
    await admin.button('Retry').evaluate((button) => {
      button.focus();
      for (let count = 0; count < 3; count += 1) button.click();
    });
    release();
    await admin.see('1 entry is on its way.');
    expect(requests).toHaveLength(1);
  });

  it('is not confirmed by the second half of the double click that asked for it', async () => {
    await openAs('reviewer');
    const { page, button, dialog } = admin;
    await admin.go('contributors');
    await button('Remove').click();
    // The dialog has put its button under the pointer.
    await button('Remove', dialog).hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await button('Cancel', dialog).click();
    await dialog.waitFor({ state: 'detached' });
    expect((await site.ask('GET /contributors')).results).toHaveLength(1);
  });

  it('is no longer asked about once its page has been left', async () => {
    await openAs('reviewer');
    await admin.go('inbox');
    await admin.link('Contributors').click();
    await admin.button('Remove').click();
    await admin.dialog.waitFor();
    await admin.page.goBack();
    await admin.dialog.waitFor({ state: 'detached' });
    await admin.link('Review').click();
  });
});

it('is called AT Protocol in the role editor, which stores the actions under their own names', async () => {
  await admin?.close();
  [admin, currentRole] = [await openPanel(site), undefined];
  const { page, button } = admin;
  await page.goto(`${site.app.url}/admin/settings/roles/2`);
  await page.getByRole('tab', { name: 'Plugins' }).click();
  await button(/^AT Protocol/).click();
  await page.getByRole('checkbox', { name: 'View status and records' }).click();
  const saved = page.waitForResponse(
    (response) => response.request().method() === 'PUT' && response.url().endsWith('/permissions'),
  );
  await button('Save').click();
  const { data } = await (await saved).json();
  expect(data.map(({ action }) => action)).toContain('plugin::strapi-plugin-atproto.read');
});
